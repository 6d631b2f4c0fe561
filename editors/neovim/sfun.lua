-- sFun++ for Neovim. Put this in ~/.config/nvim/plugin/, with `sfun` on your PATH.
vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  pattern = "*.sfun",
  callback = function(event)
    vim.bo.filetype = "sfun"
    vim.bo.commentstring = "-- %s"
    local server = { name = "sfun", cmd = { "sfun", "lsp" }, root_dir = vim.fn.getcwd() }
    if vim.lsp.start then
      vim.lsp.start(server)
    else -- Neovim 0.7
      vim.lsp.buf_attach_client(event.buf, vim.lsp.start_client(server))
    end
  end,
})
