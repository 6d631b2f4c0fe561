-- Run by `cargo xtask editors`, with leak.sfun open.
local function wait_for(count)
  assert(vim.wait(60000, function() return #vim.diagnostic.get(0) == count end), "no diagnostics came")
end

local function ask(method, params)
  params.textDocument = { uri = vim.uri_from_bufnr(0) }
  local _, response = next(vim.lsp.buf_request_sync(0, method, params, 60000))
  return response.result
end

local ok, failure = pcall(function()
  wait_for(1)
  local leak = vim.diagnostic.get(0)[1]
  assert(leak.code == "leak/protect-lowers" and leak.lnum == 1 and leak.col == 8, vim.inspect(leak))
  vim.fn.writefile({ tostring(vim.api.nvim_get_proc_children(vim.fn.getpid())[1]) }, "server.pid")

  local at = { line = 1, character = 17 }
  assert(ask("textDocument/hover", { position = at }).contents.value:find("fee :: Int^High", 1, true))
  vim.api.nvim_win_set_cursor(0, { 2, 17 })
  vim.cmd("SfunWhy")
  assert(vim.wait(60000, function() return #vim.fn.getqflist() > 0 end), "no sources came")
  assert(vim.fn.getqflist()[1].text == "High comes from here", vim.inspect(vim.fn.getqflist()))
  vim.cmd("cclose")

  local context = { diagnostics = {} }
  local actions = ask("textDocument/codeAction", { range = { start = at, ["end"] = at }, context = context })
  vim.lsp.util.apply_workspace_edit(actions[1].edit, "utf-16")
  assert(vim.fn.getline(2) == "quote = declassify fee Low", vim.fn.getline(2))
  wait_for(0)

  local told
  vim.notify = function(text) told = text end
  vim.cmd("hide enew")
  vim.cmd("SfunLeak")
  assert(told:find("no server checks this buffer"), told)
  vim.fn.setline(1, "main = print (protect 1 High)")
  vim.cmd("write new.sfun")
  wait_for(1)
  vim.cmd("SfunLeak")
  assert(vim.wait(60000, function() return vim.bo.buftype == "quickfix" end), "no leak came")
  assert(#vim.api.nvim_get_proc_children(vim.fn.getpid()) == 1, "there is a second server")
end)

print(ok and "Neovim: ok\n" or "Neovim: " .. tostring(failure) .. "\n")
vim.cmd(ok and "qall!" or "cquit")
