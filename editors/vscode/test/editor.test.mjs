import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";

import { openWorkbench, until } from "./workbench.mjs";

const example = readFileSync(new URL("../../../fixtures/examples/salaries.sfun", import.meta.url), "utf8");
const salaries = example.replace(/^-->.*\n/gm, "");

/** The editor gives each colour a class, and plain text has `mtk1`. */
const coloured = (within, word) => within.locator("span[class^=mtk]:not(.mtk1)", { hasText: new RegExp(`^\\s*${word}\\s*$`) }).first();

test("the packaged extension, in a trusted workspace", async (t) => {
  const notes = "# Notes\n\n```sfun\nsecret = protect 1 High\n```\n\nAfter it, protect is a plain word.\n";
  const report = "import Store.Rates (bonus)\n\nmain = print bonus\n";
  const code = await openWorkbench(t, () => ({ "salaries.sfun": salaries, "notes.md": notes, "report.sfun": report }));
  const { page } = code;
  const pressOnProtect = (keys) => async () => {
    await coloured(code.line("average ="), "protect").click();
    await page.keyboard.press(keys);
  };

  await t.test("a leak is underlined, with its trace", async () => {
    await code.open("salaries.sfun");
    await code.squiggles.waitFor();
    await code.hoverOver(code.squiggles, "so `protect` cannot make it Low");
    await code.hover.getByText("High comes from here").waitFor();
    await page.getByText("Activating Extensions").waitFor({ state: "hidden" });
    await code.screenshot("leak");
    await page.keyboard.press("Escape");
  });

  await t.test("a hover shows a sentence and the scheme, highlighted", async () => {
    await code.hoverOver(coloured(code.line("fun count"), "count"), "count :: (List a^m)^l -> Int^l");
    await code.hover.getByText("The result is as secret as the length of").waitFor();
    await coloured(code.hover, "List").first().waitFor();
    await code.screenshot("hover");
  });

  await t.test("the quick fix turns protect into declassify, and undo brings the leak back", async () => {
    await code.repeat(pressOnProtect("Control+."), page.locator(".action-widget").getByText("Replace `protect` with `declassify`"));
    await code.screenshot("fix");
    await page.keyboard.press("Enter");
    await code.line("print (declassify (total").waitFor();
    await code.squiggles.waitFor({ state: "detached" });
    await page.keyboard.press("Control+z");
    await code.squiggles.waitFor();
  });

  await t.test("one keystroke does the same", async () => {
    await code.repeat(pressOnProtect("Shift+Alt+."), code.line("print (declassify (total"));
    await code.squiggles.waitFor({ state: "detached" });
  });

  await t.test("an importer follows its module as that is created and changed on disk", async () => {
    await code.open("report.sfun");
    await code.hoverOver(code.squiggles, "there is no module `Store.Rates`");
    await page.keyboard.press("Escape");
    code.write("store/rates.sfun", "bonus = 3\n");
    await code.squiggles.waitFor({ state: "detached" });
    code.write("store/rates.sfun", "bonus = protect 3 High\nshown = print bonus\n");
    await code.hoverOver(code.squiggles, "rates.sfun(1, 9)");
    await code.screenshot("modules");
    await page.keyboard.press("Escape");
    // The module was never opened, and its leak is counted too.
    await page.getByRole("button", { name: /^Errors: 2/ }).waitFor();
  });

  await t.test("Markdown code blocks are highlighted", async () => {
    await code.open("notes.md");
    await coloured(code.line("secret ="), "protect").waitFor();
    assert.equal(await coloured(code.line("After it"), "protect").count(), 0);
    await code.screenshot("markdown");
  });

  await t.test("an untitled document has snippets, brackets, comments and diagnostics", async () => {
    await code.command("File: New Untitled Text File");
    await page.locator(".tab.active", { hasText: "Untitled-1" }).waitFor();
    await code.command("Change Language Mode");
    await page.getByPlaceholder("Select Language Mode").fill("sFun++");
    await page.locator(".quick-input-list .monaco-list-row", { hasText: "(sfun)" }).click();
    await page.locator(".statusbar-item", { hasText: "sFun++" }).waitFor();
    await code.repeat(async () => {
      await code.editor.locator(".view-lines").click();
      await page.keyboard.press("Control+a");
      await page.keyboard.press("Delete");
      await page.keyboard.type("main = print (prot", { delay: 30 });
    }, page.locator(".suggest-widget .monaco-list-row[data-index='0']", { hasText: "protect" }));
    await page.keyboard.press("Tab");
    await page.keyboard.type("1");
    await code.line("main = print (protect 1 High)").waitFor();
    await code.squiggles.waitFor();
    await page.keyboard.press("Escape");
    await page.keyboard.press("Control+/");
    await code.line("-- main = print").waitFor();
    await code.squiggles.waitFor({ state: "detached" });
    await page.keyboard.press("Control+/");
  });

  await t.test("a restart leaves one new server, and the log can be shown", async () => {
    const [old] = code.servers();
    assert.ok(old);
    await code.command("sFun++: Restart Server");
    await until(() => code.servers().length === 1 && code.servers()[0] !== old);
    await code.squiggles.waitFor();
    // The channel stays empty here: code-server is installed without its native logger.
    await code.command("sFun++: Show Log");
    await page.locator(".panel select option:checked", { hasText: "sFun++" }).first().waitFor({ state: "attached" });
  });

  await t.test("a binary that is missing is explained, and a corrected setting needs no reload", async () => {
    code.write(".vscode/settings.json", JSON.stringify({ "sfun.server.path": "/nowhere/sfun" }));
    await page.locator(".notification-toast", { hasText: "Cannot find the sfun binary" }).waitFor();
    await page.getByRole("link", { name: "Open Setting" }).waitFor();
    await code.squiggles.waitFor({ state: "detached" });
    await code.screenshot("missing");
    code.write(".vscode/settings.json", "{}");
    await code.squiggles.waitFor();
  });
});

test("a workspace chooses the binary only once it is trusted", async (t) => {
  const files = (folder) => ({
    "salaries.sfun": salaries,
    "own-sfun": `#!/bin/sh\ntouch ${folder}/ran\nexec ${folder}/../extensions/*/server/sfun "$@"\n`,
    ".vscode/settings.json": JSON.stringify({ "sfun.server.path": `${folder}/own-sfun` }),
  });
  const code = await openWorkbench(t, files, { isTrusted: false });
  const marker = path.join(code.folder, "ran");

  await code.open("salaries.sfun");
  await code.squiggles.waitFor();
  assert.equal(existsSync(marker), false);

  await code.command("Workspaces: Manage Workspace Trust");
  await code.page.getByRole("button", { name: /^Trust/ }).first().click();
  await until(() => existsSync(marker));
});
