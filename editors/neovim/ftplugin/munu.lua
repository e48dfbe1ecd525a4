if vim.b.did_ftplugin then
  return
end
vim.b.did_ftplugin = 1

vim.bo.commentstring = '-- %s'
vim.bo.comments = ':---,:--'
vim.bo.omnifunc = 'v:lua.vim.lsp.omnifunc'
vim.opt_local.iskeyword:append("'")
vim.b.undo_ftplugin = 'setlocal commentstring< comments< omnifunc< iskeyword<'

---@type string[]
local command = vim.g.munu_command or { 'munu', 'lsp' }

--- One server has all buffers, so that each sees the unsaved text of the others.
---@return integer|nil
local function server()
  local id = vim.g.munu_client
  if not (id and vim.lsp.get_client_by_id(id)) then
    id = (vim.lsp.start or vim.lsp.start_client)({ name = 'munu', cmd = command })
    vim.g.munu_client = id
  end
  return id
end

if #command == 0 then
  return
elseif vim.fn.executable(command[1]) == 0 then
  vim.notify(('munu: cannot run `%s`; install it, or set vim.g.munu_command'):format(command[1]), vim.log.levels.WARN)
  return
end

local id = server()
if id then
  vim.lsp.buf_attach_client(0, id)
end
