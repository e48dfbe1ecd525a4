-- Uses each feature as a user would. With `munu` on the PATH, from the repository's root:
--   nvim --headless --clean --cmd 'set runtimepath+=editors/neovim' -c 'luafile editors/neovim/test.lua'

---@param what string
---@param holds fun(): boolean
local function await(what, holds)
  assert(vim.wait(20000, holds, 10), 'never saw ' .. what)
  io.stdout:write('ok: ' .. what .. '\n')
end

---@param text string
local function move_to(text)
  assert(vim.fn.search('\\V' .. text, 'cw') > 0, 'no ' .. text)
end

---@param code string
---@return table|nil
local function diagnostic(code)
  return vim.tbl_filter(function(it) return it.code == code end, vim.diagnostic.get(0))[1]
end

---@param text string
---@return boolean
local function is_on_screen(text)
  for _, window in ipairs(vim.api.nvim_list_wins()) do
    local lines = vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(window), 0, -1, false)
    if table.concat(lines, '\n'):find(text, 1, true) then
      return true
    end
  end
  return false
end

local function run()
  vim.env.XDG_CACHE_HOME = vim.fn.tempname()
  vim.cmd('edit ' .. vim.fn.tempname() .. '.munu')
  local wrong = "def 𝔸' : Nat := {- a {- b -} c -} nope"
  vim.api.nvim_buf_set_lines(0, 0, -1, false, { 'import Std', wrong, 'def ones : Stream Nat', '  | .head => 1' })

  for text, group in pairs({ def = 'munuDeclaration', ones = 'munuFunctionName', ['c -}'] = 'munuBlockComment', nope = '' }) do
    move_to(text)
    local found = vim.fn.synIDattr(vim.fn.synID(vim.fn.line('.'), vim.fn.col('.'), 1), 'name')
    assert(found == group, ('`%s` is highlighted as `%s`'):format(text, found))
  end

  await('an error under its word', function()
    return diagnostic('scope') ~= nil and diagnostic('scope').col == wrong:find('nope') - 1
  end)
  vim.cmd('%s/nope/(from 0).head/')
  await('the error go', function() return not diagnostic('scope') and diagnostic('coverage') ~= nil end)

  vim.ui.select = function(items, _, choose) choose(items[1], 1) end
  move_to('ones')
  vim.lsp.buf.code_action()
  await('the missing copattern', function() return is_on_screen('  | .tail => ?todo') and diagnostic('hole') ~= nil end)

  move_to('todo')
  vim.lsp.buf.hover()
  await('the goal of a hole', function() return is_on_screen('goal: Stream Nat') end)

  move_to('from')
  vim.lsp.buf.definition()
  await('a definition in Std', function() return vim.startswith(vim.api.nvim_get_current_line(), 'def from') end)

  vim.lsp.buf.document_symbol()
  await('its symbols', function() return is_on_screen('[Function] iterate') end)
end

local succeeded, message = pcall(run)
if not succeeded then
  io.stderr:write(tostring(message) .. '\n')
end
vim.cmd(succeeded and 'qall!' or 'cquit!')
