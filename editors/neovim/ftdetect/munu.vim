autocmd BufNewFile,BufRead *.munu set filetype=munu
