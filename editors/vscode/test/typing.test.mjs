// Types whole programs with the packaged defaults. Only Enter and Tab are pressed, never Escape.

import assert from "node:assert/strict";
import { readFileSync, readdirSync } from "node:fs";
import { test } from "node:test";

import { openWorkbench, until } from "./workbench.mjs";

const examples = new URL("../../../fixtures/examples/", import.meta.url);
const example = (name) => readFileSync(new URL(name, examples), "utf8").replace(/^-->.*\n/gm, "");
/** Between them they have classes, loops, records, matches and brackets that span lines. */
const typedExamples = process.env.SFUN_ALL_EXAMPLES
  ? readdirSync(examples, { recursive: true }).filter((name) => name.endsWith(".sfun"))
  : ["exams.sfun", "battleships.sfun"];

/** A line of code at whose end suggestions may show. */
const endsInWord = /^(?! *--).*[a-z]$/im;

const pitfalls = `(* note *)
pin :: Int
key :: Int^High

(* two
lines *)
limit = 3 -- to do
fun even n =
  let x = n + 1 in
  if x > limit then
    True
  else
    x == 2
and odd n = match n with
  | 0 => False
  -- The rest.
  | _ => even n
`;

test("typing", async (t) => {
  const code = await openWorkbench(t, () => ({ "draft.sfun": "", "vault.sfun": "pin = 1\n" }));
  const { keyboard } = code.page;
  const suggestions = code.page.locator(".suggest-widget.visible .monaco-list-row");
  const first = (text) => suggestions.and(code.page.locator("[data-index='0']")).filter({ hasText: text }).waitFor();
  await code.open("draft.sfun");
  await code.status("sfun: running").waitFor();

  async function startAfresh() {
    await code.editor.locator(".view-lines").click();
    await keyboard.press("Control+a");
    await keyboard.press("Delete");
  }

  /** While an answer for one word is on its way, VS Code asks nothing about the next. So this pauses between the two. */
  async function typeUpTo(text, offered) {
    const [, before, word] = /^(.*?)(\w+)$/s.exec(text);
    await keyboard.type(before, { delay: 30 });
    if (before.endsWith(" ")) await code.page.waitForTimeout(1_000);
    await keyboard.type(word, { delay: 30 });
    await first(offered);
  }

  async function becomes(expected) {
    const isSaved = async () => {
      await keyboard.press("Control+s");
      return code.read("draft.sfun") === expected;
    };
    await until(isSaved).catch(() => assert.equal(code.read("draft.sfun"), expected));
  }

  async function typeLines(text, { delay, waits }) {
    await startAfresh();
    let withSuggestions = 0;
    for (const line of text.split("\n").slice(0, -1)) {
      await keyboard.type(line.trimStart(), { delay });
      if (waits && endsInWord.test(line)) {
        withSuggestions += await suggestions.first().waitFor({ timeout: 2_000 }).then(() => 1, () => 0);
      }
      await keyboard.press("Enter");
      // The inside of a comment keeps the indentation that its first line had when it was typed.
      if (waits && line === "") await code.page.waitForTimeout(300);
    }
    await becomes(text);
    return withSuggestions;
  }

  await t.test("Enter starts a line while suggestions show, and comments stay as they are typed", async () => {
    const withSuggestions = await typeLines(pitfalls, { delay: 30, waits: true });
    assert.ok(withSuggestions >= 6, `only ${withSuggestions} lines ended with suggestions`);
  });

  for (const name of typedExamples) {
    await t.test(`${name} comes out as the formatter has it`, async () => {
      const withSuggestions = await typeLines(example(name), { delay: 5, waits: true });
      assert.ok(withSuggestions > 0 || name.includes("/") || !endsInWord.test(example(name)));
    });
  }

  await t.test("so does a program that is typed faster than the server answers", async () => {
    await typeLines(example("tax-office.sfun"), { delay: 0, waits: false });
  });

  await t.test("Tab takes the first suggestion, and Enter one that was chosen", async () => {
    await startAfresh();
    for (const [typed, offered] of [["import V", "Vault"], ["a = protect 1 L", "Low"], ["s :: L", "List"]]) {
      await typeUpTo(typed, offered);
      await keyboard.press("Tab");
      await keyboard.type(offered === "List" ? " Int\n" : "\n", { delay: 30 });
    }
    await typeUpTo("b = protect 1 Hi", "High");
    await keyboard.press("ArrowDown");
    await keyboard.press("Enter");
    await becomes("import Vault\na = protect 1 Low\ns :: List Int\nb = protect 1 High");
  });

  await t.test("a snippet has the form that can stand there, and Tab goes to its next placeholder", async () => {
    async function fill(start, description, values) {
      await typeUpTo(start, description);
      await keyboard.press("Tab");
      for (const value of values) {
        await keyboard.type(value, { delay: 30 });
        if (value === "Int") await first("Int");
        await keyboard.press("Tab");
      }
    }
    await startAfresh();
    await fill("va", "A variable", ["count", "Int", "", "1"]);
    await fill("\ncl", "A class", ["Till"]);
    await fill("va", "A field", ["cash", "Int", ""]);
    await fill("\nmet", "A method", ["add", "n", "Int", "Unit"]);
    await fill("\nwhi", "A counting loop", ["i", "n", "print i"]);
    await becomes(`var count :: Int^Low = 1
class Till {
  var cash :: Int = 0
  method add (n :: Int) :: Unit =${" "}
    var i = 0 in
    while i < n do
      print i;
      i := i + 1
    done
}`);
  });
});
