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

-- Each of these puts the steps of its answer into the quickfix list.
for command, method in pairs({ SfunLeak = "leak", SfunWhy = "sources", SfunWhere = "destinations" }) do
  vim.api.nvim_create_user_command(command, function()
    local client = (vim.lsp.get_clients or vim.lsp.get_active_clients)({ name = "sfun" })[1]
    local at = vim.lsp.util.make_position_params(0, client.offset_encoding)
    local place = { uri = at.textDocument.uri, range = { start = at.position, ["end"] = at.position } }
    vim.lsp.buf_request(0, "sfun/" .. method, place, function(_, flow)
      local items = {}
      for _, way in ipairs(flow and flow.ways or {}) do
        for _, step in ipairs(way) do
          local item = vim.lsp.util.locations_to_items({ step.location }, client.offset_encoding)[1]
          table.insert(items, vim.tbl_extend("force", item, { text = step.message }))
        end
      end
      vim.fn.setqflist({}, " ", { title = flow and flow.summary or "Nothing is here.", items = items })
      vim.cmd("copen")
    end)
  end, {})
end
