if exists('b:current_syntax')
  finish
endif

syntax iskeyword @,48-57,_,39,192-255
syntax sync fromstart

syntax keyword munuImport import
syntax keyword munuDeclaration def theorem axiom nextgroup=munuFunctionName skipwhite skipnl
syntax keyword munuDeclaration data codata nextgroup=munuTypeName skipwhite skipnl
syntax keyword munuDeclaration infix infixl infixr
syntax keyword munuKeyword carrier corec end fun in ind let match mu nu primcorec rec return where with λ μ ν
syntax keyword munuUniverse Type

syntax match munuFunctionName /\k\+/ contained
syntax match munuTypeName /\k\+/ contained
syntax match munuCommand /#\%(check\|eval\|assert\)\>/
syntax match munuHole /?\k\+/
syntax match munuNumber /\<\d\+\>/
syntax match munuOperator /\%(\%(--\)\@![-!$%&*+/:<=>@\\^|~·•×¬←-⯿]\)\+/

syntax match munuComment /--.*/ contains=@Spell
syntax match munuDocumentation /---.*/ contains=@Spell
syntax region munuBlockComment start=/{-/ end=/-}/ contains=munuBlockComment,@Spell

highlight default link munuImport Include
highlight default link munuDeclaration Keyword
highlight default link munuKeyword Keyword
highlight default link munuUniverse Type
highlight default link munuFunctionName Function
highlight default link munuTypeName Type
highlight default link munuCommand PreProc
highlight default link munuHole Todo
highlight default link munuNumber Number
highlight default link munuOperator Operator
highlight default link munuComment Comment
highlight default link munuDocumentation SpecialComment
highlight default link munuBlockComment Comment

let b:current_syntax = 'munu'
