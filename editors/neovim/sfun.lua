-- sFun++ for Neovim. Put this in ~/.config/nvim/plugin/, with `sfun` on your PATH.
local function server_of(buffer)
  for _, client in ipairs((vim.lsp.get_clients or vim.lsp.get_active_clients)()) do
    if client.name == "sfun" and (not buffer or vim.lsp.buf_is_attached(buffer, client.id)) then
      return client
    end
  end
end

local function complain(text)
  vim.notify("sfun: " .. text, vim.log.levels.WARN)
end

-- A new buffer gets its name only when it is written.
vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile", "BufWritePost" }, {
  pattern = "*.sfun",
  callback = function(event)
    if server_of(event.buf) or not vim.api.nvim_buf_get_name(event.buf):match("%.sfun$") then
      return
    end
    vim.bo[event.buf].filetype = "sfun"
    vim.bo[event.buf].commentstring = "-- %s"
    local server = { name = "sfun", cmd = { "sfun", "lsp" }, root_dir = vim.fn.getcwd() }
    if vim.fn.executable("sfun") == 0 then
      complain("there is no `sfun` on your PATH, so nothing is checked")
    elseif vim.lsp.start then
      vim.lsp.start(server, { bufnr = event.buf })
    else -- Neovim 0.7
      local running = server_of(nil)
      vim.lsp.buf_attach_client(event.buf, running and running.id or vim.lsp.start_client(server))
    end
  end,
})

-- Each of these puts the steps of its answer into the quickfix list.
for command, method in pairs({ SfunLeak = "leak", SfunWhy = "sources", SfunWhere = "destinations" }) do
  vim.api.nvim_create_user_command(command, function()
    local client = server_of(vim.api.nvim_get_current_buf())
    if not client then
      return complain("no server checks this buffer; save it as a .sfun file, which starts one")
    end
    local at = vim.lsp.util.make_position_params(0, client.offset_encoding)
    local place = { uri = at.textDocument.uri, range = { start = at.position, ["end"] = at.position } }
    local function show(failure, flow)
      if failure then
        return complain(failure.message)
      end
      local items = {}
      for _, way in ipairs(flow and flow.ways or {}) do
        for _, step in ipairs(way) do
          local item = vim.lsp.util.locations_to_items({ step.location }, client.offset_encoding)[1]
          table.insert(items, vim.tbl_extend("force", item, { text = step.message }))
        end
      end
      vim.fn.setqflist({}, " ", { title = flow and flow.summary or "Nothing is here.", items = items })
      vim.cmd("copen")
    end
    vim.lsp.buf_request(0, "sfun/" .. method, place, show)
  end, {})
end
