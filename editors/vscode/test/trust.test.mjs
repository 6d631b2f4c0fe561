// No view may say that all is well when it does not know, or keep what no longer holds.

import assert from "node:assert/strict";
import { test } from "node:test";

import { openWorkbench, until } from "./workbench.mjs";

const vault = "pin = protect 1 High\nopens guess = declassify (guess == pin) Low\n";
const main = "import Vault (pin)\n\ncopy = pin + 1\nmain = print copy\n";

const showsRed = (code) =>
  code.editor.locator(".view-line span").evaluateAll((all) => all.some((it) => it.ownerDocument.defaultView.getComputedStyle(it).color === "rgb(255, 107, 122)"));

test("a server that does not run", async (t) => {
  const files = () => ({ "vault.sfun": vault, "main.sfun": main, exits: "#!/bin/sh\nexit 3\n", silent: "#!/bin/sh\nsleep 600\n" });
  const code = await openWorkbench(t, files, { height: 900 });
  const { page } = code;
  const messages = page.locator(".notification-toast");
  const choose = (name) => code.writeRemoteSettings(name ? { "sfun.server.path": `${code.folder}/${name}` } : {});
  const isColoured = () => showsRed(code);

  await t.test("a folder is checked before any of its files is opened", async () => {
    await code.status("sfun: running").waitFor();
    await page.getByRole("button", { name: /^Errors: 1/ }).waitFor();
  });

  await t.test("a program that exits gets one message, and every view says so", async () => {
    await code.open("main.sfun");
    await until(isColoured);
    await code.command("sFun++: Show Audit");
    await code.row(/^opens: High → Low/).waitFor();
    choose("exits");
    await messages.filter({ hasText: "sfun.server.path names has stopped" }).waitFor();
    await code.status("sfun: not running").waitFor();
    await code.line("print copy").click();
    await code.command("sFun++: Show This Leak");
    await until(async () => (await page.locator(".panel").getByRole("button", { name: "Restart Server" }).count()) === 2);
    await page.getByRole("button", { name: /^Warnings: 1/ }).waitFor();
    await until(async () => !(await isColoured()));
    assert.equal(await code.row(/^opens/).count(), 0);
    assert.equal(await page.getByText("has no leak").count(), 0);
    assert.equal(await messages.count(), 1);
    await code.screenshot("down");
  });

  await t.test("Open Setting finds the setting in this remote window", async () => {
    await messages.getByRole("link", { name: "Open Setting" }).click();
    await until(async () => (await page.locator(".settings-editor .setting-item-contents input").first().inputValue()).endsWith("/exits"));
    await code.command("View: Close All Editors");
    await code.open("main.sfun");
  });

  await t.test("a program that never answers gets one too, which goes when the setting is mended", async () => {
    choose("silent");
    await messages.filter({ hasText: "sfun.server.path names does not answer" }).waitFor();
    await code.command("sFun++: Restart Server");
    await code.status("sfun: starting").waitFor();
    await code.status("sfun: not running").waitFor();
    await until(async () => (await messages.count()) === 1);
    choose(undefined);
    await code.status("sfun: running").waitFor();
    await messages.waitFor({ state: "detached" });
    await code.row(/^opens: High → Low/).waitFor();
    await code.squiggles.waitFor();
  });

  await t.test("a server that is killed comes back", async () => {
    const [old] = code.servers();
    process.kill(Number(old), "SIGKILL");
    await until(() => code.servers().length === 1 && code.servers()[0] !== old);
    await code.status("sfun: running").waitFor();
    await code.squiggles.waitFor();
    assert.equal(await messages.count(), 0);
  });
});

test("views that follow a secret", async (t) => {
  const files = () => ({
    "vault.sfun": vault,
    "report.sfun": main,
    "old.sfun": "import Vault\nshown = declassify Vault.pin Low\n",
    "east/main.sfun": "import Vault\nshown = declassify Vault.pin Medium\n",
    "west/main.sfun": "import Vault\nshown = declassify Vault.pin Medium\n",
    ".vscode/settings.json": JSON.stringify({ "[sfun]": { "editor.semanticHighlighting.enabled": false } }),
  });
  const code = await openWorkbench(t, files, { height: 1000 });
  const { page } = code;
  const activeTab = (name) => page.locator(".editor-group-container.active .tab.active", { hasText: name });
  const colourBecomes = (isRed) => until(async () => (await showsRed(code)) === isRed);
  const selected = (name) => code.row(name).and(page.locator("[aria-selected=true]"));
  async function showLeakFromLastLine() {
    await code.line("print copy").click();
    await page.keyboard.press("End");
    await code.command("sFun++: Show This Leak");
    await selected(/^1\. High comes from here/).waitFor();
    await activeTab("vault.sfun").waitFor();
  }
  async function escapeGoesBack() {
    await page.keyboard.press("Escape");
    await activeTab("report.sfun").waitFor();
    await code.status("Ln 4, Col 18").waitFor();
    await page.getByText("Right-click in a program").waitFor();
  }

  await t.test("Escape in the list goes back to a preview tab", async () => {
    await code.repeat(() => page.locator(".sidebar").getByRole("treeitem", { name: "report.sfun" }).click(), activeTab("report.sfun"));
    await code.squiggles.waitFor();
    await showLeakFromLastLine();
    await selected(/^1\. High comes from here/).click();
    await escapeGoesBack();
  });

  await t.test("Show This Leak answers on a step in another file, and ends when a closed file changes", async () => {
    await showLeakFromLastLine();
    await code.command("sFun++: Clear Flow and Go Back");
    await code.open("vault.sfun");
    await code.word("protect", "protect").click();
    await code.command("sFun++: Show This Leak");
    await selected(/^1\. High comes from here/).waitFor();
    code.write("report.sfun", `${main}\n`);
    await page.getByText("The program has changed").waitFor();
    await until(async () => (await code.row(/^1\. High/).count()) === 0);
    await code.command("View: Close All Editors");
  });

  await t.test("colours follow a closed import while semantic highlighting is off", async () => {
    await code.open("report.sfun");
    await colourBecomes(true);
    code.write("vault.sfun", "pin = 1\n");
    await colourBecomes(false);
    code.write("vault.sfun", vault);
    await colourBecomes(true);
  });

  await t.test("the audit tells files of one name apart, and drops a deleted file whose tab is open", async () => {
    await code.open("old.sfun");
    await code.command("sFun++: Show Audit");
    await page.getByText(/^4 declassifications/).waitFor();
    await page.locator(".panel").getByText("east/main.sfun:2").waitFor();
    await page.locator(".panel").getByText("west/main.sfun:2").waitFor();
    code.remove("old.sfun");
    await page.getByText(/^3 declassifications/).waitFor();
    await page.locator(".tab", { hasText: "old.sfun" }).waitFor();
    await code.command("View: Close All Editors");
  });

  await t.test("with files side by side, each step is shown where its file is", async () => {
    await code.open("vault.sfun");
    await code.command("View: New Editor Group to the Right");
    await code.open("report.sfun");
    await showLeakFromLastLine();
    await escapeGoesBack();
    assert.equal(await page.locator(".editor-group-container .tab").count(), 2);
  });

  await t.test("a file with an error is not said to have no leak, and Format Document says why it does nothing", async () => {
    await page.keyboard.type(" +");
    await code.line("print copy +").waitFor();
    await code.command("sFun++: Show This Leak");
    await page.getByText("No leak is known yet").waitFor();
    await code.command("Format Document");
    await page.locator(".notification-toast", { hasText: "line 4 has a syntax error" }).waitFor();
  });
});
