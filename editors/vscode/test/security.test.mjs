import assert from "node:assert/strict";
import { test } from "node:test";

import { openWorkbench, styleOf, until } from "./workbench.mjs";

const staff = `-- What the office knows of each person.
type Person = { name :: String, age :: Int^Medium, salary :: Int^High }

isSenior person = declassify (person.age >= 60) Low
`;
const report = `import Staff (isSenior)

people = [{ name = "Ida", age = 61, salary = 5200 }]
bonus pay = if pay > 5000 then 300 else 100
line person =
  let label = person.name ++ ": " in
  let years = person.age in
  let extra = bonus person.salary in
  print (if isSenior person then label ++ show extra else label);
  years
main = each line people
`;

for (const [theme, top] of [["Dark", "rgb(255, 107, 122)"], ["Light", "rgb(196, 19, 44)"]]) {
  test(`the views for security, in a ${theme.toLowerCase()} theme`, async (t) => {
    const settings = (more) => JSON.stringify({ "workbench.colorTheme": `Default ${theme} Modern`, ...more });
    const files = () => ({ "staff.sfun": staff, "report.sfun": report, ".vscode/settings.json": settings({}) });
    const code = await openWorkbench(t, files, { height: 900 });
    const { page, word, row } = code;
    const screenshot = (name) => page.mouse.move(700, 500).then(() => code.screenshot(`${name}-${theme.toLowerCase()}`));
    /** Decorations come a moment after the text, so this waits for them. */
    const hasStyle = (target, property, isWanted) => until(async () => isWanted(await styleOf(target, property)), () => `${property} never became ${isWanted}`);

    await t.test("names have the colours of their levels, with hints and lenses", async () => {
      await code.open("report.sfun");
      await code.squiggles.waitFor();
      await hasStyle(word("let extra", "extra"), "color", (it) => it === top);
      await hasStyle(word("let label", "label"), "fontWeight", (it) => it === "400");
      await code.line("let years").getByText("^Medium").waitFor();
      await code.editor.locator(".codelens-decoration", { hasText: "bonus :: Int^l -> Int^l" }).waitFor();
      await screenshot("levels");
    });

    await t.test("a leak fades all else, and is stepped through from its source", async () => {
      await word("print (if", "print").click();
      await code.command("sFun++: Show This Leak");
      await row(/^1\. High comes from the declaration/).first().and(page.locator("[aria-selected=true]")).waitFor();
      await page.locator(".tab.active", { hasText: "staff.sfun" }).waitFor();
      await page.keyboard.press("F4");
      await page.locator(".tab.active", { hasText: "report.sfun" }).waitFor();
      await hasStyle(word("let years", "years"), "opacity", (it) => it === "0.3");
      await hasStyle(word("let extra", "extra"), "opacity", (it) => it === "1");
      await screenshot("slice");
      await code.repeat(() => page.locator(".panel .monaco-list").first().press("End"), row(/^Other candidates for blame/));
      await word("let years", "years").click();
      await code.repeat(() => page.keyboard.press("Escape"), page.getByText("Right-click in a program"));
      await hasStyle(word("let years", "years"), "opacity", (it) => it === "1");
    });

    await t.test("any value has sources and destinations", async () => {
      await word("bonus pay", "pay").click();
      await code.command("sFun++: Why Is This Secret?");
      await page.getByText("`pay` is as secret as its callers make it. It is reached from 1 source.").waitFor();
      await row(/it is passed to `bonus`/).click();
      await page.locator(".tab.active", { hasText: "report.sfun" }).waitFor();
      await screenshot("why");
      await word("line person", "person").click();
      await code.command("sFun++: Where Does This Go?");
      await page.getByText(/^`person` goes to \d places\./).waitFor();
      await screenshot("where");
    });

    await t.test("the audit lists each declassify, and follows edits", async () => {
      await code.command("sFun++: Show Audit");
      await row(/^isSenior: Medium → Low/).waitFor();
      await row(/^Medium, from `age` of the type `Person`/).waitFor();
      code.write("staff.sfun", `${staff}isRich person = declassify (person.salary > 9000) Low\n`);
      await row(/^isRich: High → Low/).click();
      await page.locator(".tab.active", { hasText: "staff.sfun" }).waitFor();
      await hasStyle(word("isRich", "salary"), "color", (it) => it === top);
      await screenshot("audit");
    });

    await t.test("settings apply without a restart", async () => {
      await code.open("report.sfun");
      await code.line("let years").getByText("^Medium").waitFor();
      const servers = code.servers();
      code.write(".vscode/settings.json", settings({ "sfun.inlayHints.levels": false, "sfun.colours.levels": false }));
      await code.line("let years").getByText("^Medium").waitFor({ state: "detached" });
      await hasStyle(word("let extra", "extra"), "color", (it) => it !== top);
      assert.deepEqual(code.servers(), servers);
    });
  });
}
