// Opens a folder in real VS Code, served by code-server and driven through Chromium.
// `cargo xtask editors` installs those, and sets the variables that are read here.

import assert from "node:assert/strict";
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, openSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { createInterface } from "node:readline";
import { setTimeout } from "node:timers/promises";

import { chromium } from "playwright-core";

const { SFUN_CODE_SERVER, SFUN_VSIX, SFUN_SCREENSHOTS, PATH } = process.env;

const ATTEMPT_MS = 5_000;

const quietSettings = {
  "update.mode": "none",
  "extensions.autoUpdate": false,
  "extensions.autoCheckUpdates": false,
  "extensions.ignoreRecommendations": true,
  "workbench.enableExperiments": false,
  "json.schemaDownload.enable": false,
  "telemetry.telemetryLevel": "off",
  "chat.disableAIFeatures": true,
  "git.enabled": false,
  "workbench.startupEditor": "none",
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "workbench.colorTheme": "Default Dark Modern",
  "security.workspace.trust.startupPrompt": "never",
  "editor.minimap.enabled": false,
  "editor.fontFamily": "DejaVu Sans Mono",
  "editor.hover.above": false,
  "files.autoSave": "off",
};

function write(file, text) {
  mkdirSync(path.dirname(file), { recursive: true });
  writeFileSync(file, text, { mode: text.startsWith("#!") ? 0o755 : 0o644 });
}

async function startServer(t, home, isTrusted) {
  const node = path.join(SFUN_CODE_SERVER, "node/bin/node");
  const common = [
    path.join(SFUN_CODE_SERVER, "code-server/out/node/entry.js"),
    ...["--config", path.join(home, "config.yaml"), "--user-data-dir", path.join(home, "data")],
    ...["--extensions-dir", path.join(home, "extensions"), "--disable-telemetry", "--disable-update-check"],
  ];
  const env = { HOME: home, PATH, EXTENSIONS_GALLERY: "{}" };
  execFileSync(node, [...common, "--install-extension", SFUN_VSIX], { env, stdio: "pipe" });
  const local = ["--auth", "none", "--bind-addr", "127.0.0.1:0", "--disable-proxy"];
  const trust = isTrusted ? ["--disable-workspace-trust"] : [];
  const log = openSync(path.join(SFUN_SCREENSHOTS, "code-server.log"), "w");
  const server = spawn(node, [...common, ...local, ...trust], { env, detached: true, stdio: ["ignore", "pipe", log] });
  t.after(async () => {
    process.kill(-server.pid, "SIGKILL");
    await once(server, "exit");
    rmSync(home, { recursive: true, maxRetries: 10 });
  });
  for await (const line of createInterface(server.stdout)) {
    const address = /listening on (http:\/\/127\.0\.0\.1:\d+)/.exec(line);
    if (address) {
      server.stdout.resume();
      return address[1];
    }
  }
  throw new Error("code-server did not start");
}

function launchBrowser() {
  return chromium.launch({
    executablePath: PATH.split(path.delimiter).map((folder) => path.join(folder, "chromium")).find(existsSync),
    args: [
      ...["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"],
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ],
  });
}

/** Waits for what no locator can. */
export async function until(holds, describe = () => `never true: ${holds}`) {
  for (let tries = 0; !(await holds()); tries += 1) {
    assert.ok(tries < 600, describe());
    await setTimeout(100);
  }
}

export const styleOf = (target, property) => target.evaluate((it, name) => it.ownerDocument.defaultView.getComputedStyle(it)[name], property);

/** `files` gives the contents of the workspace, by name, from the path that it will have. */
export async function openWorkbench(t, files, { isTrusted = true, height = 640 } = {}) {
  const home = mkdtempSync(path.join(tmpdir(), "sfun-vscode-"));
  const folder = path.join(home, "payroll");
  write(path.join(home, "data/User/settings.json"), JSON.stringify(quietSettings));
  Object.entries(files(folder)).forEach(([name, text]) => write(path.join(folder, name), text));
  const browser = await launchBrowser();
  t.after(() => browser.close());
  const address = await startServer(t, home, isTrusted);
  const page = await browser.newPage({ viewport: { width: 1200, height } });
  page.setDefaultTimeout(90_000);
  await page.goto(`${address}/?folder=${encodeURIComponent(folder)}`);

  const editor = page.locator(".editor-instance .monaco-editor");
  const hover = page.locator(".monaco-resizable-hover .monaco-hover:visible");
  /** Until `result` shows. The workbench drops input that comes while it is still getting ready. */
  async function repeat(action, result) {
    for (let attempt = 1; ; attempt += 1) {
      try {
        await action();
        return await result.waitFor({ timeout: ATTEMPT_MS });
      } catch (error) {
        if (attempt === 15) throw error;
        await page.keyboard.press("Escape");
      }
    }
  }
  return {
    page,
    folder,
    editor,
    squiggles: editor.locator(".squiggly-error"),
    hover,
    line: (text) => editor.locator(".view-line").filter({ hasText: text }),
    write: (name, text) => write(path.join(folder, name), text),
    read: (name) => readFileSync(path.join(folder, name), "utf8"),
    remove: (name) => rmSync(path.join(folder, name), { recursive: true }),
    /** The settings of the machine on which the server runs, since this is a remote window. */
    writeRemoteSettings: (settings) => write(path.join(home, "data/Machine/settings.json"), JSON.stringify(settings)),
    word: (line, text) => editor.locator(".view-line").filter({ hasText: line }).locator("span[class^=mtk]", { hasText: new RegExp(`^\\s*${text}\\s*$`) }).first(),
    row: (name) => page.locator(".panel").getByRole("treeitem", { name }),
    status: (text) => page.locator(".statusbar-item", { hasText: text }),
    screenshot: (name) => page.screenshot({ path: path.join(SFUN_SCREENSHOTS, `${name}.png`), animations: "disabled" }),
    /** The process ids of the servers that run from this workbench's extension. */
    servers: () => spawnSync("pgrep", ["-f", `^${home}/.*/sfun lsp`], { encoding: "utf8" }).stdout.split("\n").filter(Boolean),
    repeat,
    open: (name) => repeat(() => page.locator(".sidebar").getByRole("treeitem", { name }).dblclick(), page.locator(".tab.active", { hasText: name })),
    async command(title) {
      const row = page.locator(".quick-input-list .monaco-list-row", { hasText: title }).first();
      await repeat(async () => {
        await page.keyboard.press("F1");
        await page.locator(".quick-input-box input").fill(`>${title}`, { timeout: ATTEMPT_MS });
      }, row);
      await row.click();
    },
    /** Rests the mouse on `target` until the hover shows `text`. */
    hoverOver: (target, text) =>
      repeat(async () => {
        const { x, y, height } = await target.boundingBox();
        await page.mouse.move(0, 0);
        await page.mouse.move(x + 8, y + height / 2 - 1);
        await page.mouse.move(x + 12, y + height / 2, { steps: 4 });
      }, hover.getByText(text)),
  };
}
