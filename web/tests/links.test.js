import assert from "node:assert/strict";
import { factory, fragmentOf, ouro, presetIn, suite } from "./rig.js";

const test = suite();

const curve = (name, formula) => `version = 1\nname = '${name}'\n[curve]\nvelocity = '${formula}'`;
const program = (name, text) => `version = 1\nname = '${name}'\n[string]\nlevel = 0\n[program]\ntext = '${text}'`;

/** The first line of the native program's error for a link. */
function nativeError(link, rate) {
  try {
    ouro("render", "-o", "-", "--preset", link, "--sample-rate", rate);
  } catch (fault) {
    return fault.stderr.toString().match(/^error: (.*)/m)[1];
  }
  assert.fail("the native program plays it");
}

test("a link goes from the command line to the browser, and back", async ({ open }) => {
  const sound = ["--preset", "piano-and-pad", "--set", "layer2.level=-3.3", "--set", "curve.velocity=x^2"];
  const link = ouro("link", ...sound)
    .toString()
    .trim();
  const tab = await open(link.slice(link.indexOf("#")));
  const copied = await tab.copyLink();
  assert.equal(copied.split("#")[0], tab.page.url());
  assert.equal(presetIn(copied), presetIn(link));
  assert.equal(ouro("presets", "--show", copied).toString(), presetIn(link));
});

test("a link is pasted, and undone", async ({ open, context }) => {
  const tab = await open();
  await context.grantPermissions(["clipboard-read", "clipboard-write"]);
  await tab.page.evaluate((link) => navigator.clipboard.writeText(link), `https://example.org/${factory("harp")}`);
  await tab.press("Control+v");
  await tab.plays("harp");
  await tab.press("Control+z");
  await tab.plays("steel guitar");
});

test("the tutorial's links open on the site", async ({ visit }) => {
  const tab = await visit("manual/tutorial.html");
  await tab.page.click("a[href*='#sound-']");
  await tab.start();
  await tab.midi([0x90, 69, 100]);
  await tab.soundsAt(440);
});

test("a link that does not open says why, and changes nothing", async ({ open }) => {
  const tab = await open();
  for (const [link, cause] of [
    [factory("harp").slice(0, 200), "its end is missing"],
    ["#sound-%3Cscript%3E.v1", "damaged"],
    [factory("harp").replace(".v1", ".v7"), "version 7"],
    [fragmentOf(Buffer.alloc(200 << 20, " ")), "limit of 1 MiB"],
    [fragmentOf(`version = 1\na = ${"[".repeat(100_000)}`), "did not open: line 2"],
  ]) {
    await tab.follow(link);
    await tab.says(cause);
  }
  await tab.plays("steel guitar");
});

test("a link's text stays text", async ({ open }) => {
  const name = "<img src=x onerror=alert(1)>";
  const tab = await open();
  await tab.follow(fragmentOf(`version = 1\nname = '${name}'`));
  await tab.says(name);
  assert.equal(await tab.page.locator("#notice *, title *").count(), 0);
});

test("a runaway or endlessly deep formula gives its usual error, while a held note goes on", async ({ open }) => {
  const tab = await open(fragmentOf(program("Drone", "0.3*sine(freq)")));
  await tab.midi([0x90, 69, 100]);
  for (const preset of [
    curve("Deep", "f(1) where f(n) = f(n + 1)"),
    curve("Circular", "w where w = unit(w)"),
    curve("Wide", "f(40) where f(n) = if(n < 1, x, f(n - 1)*f(n - 2.5*x))"),
    curve("Rough", "sin(1e9*x)"),
    curve("Huge", "9^9^9^9"),
    curve("Nested", `${"(".repeat(5000)}x${")".repeat(5000)}`),
    program("Endless", "f(1) where f(n) = f(n + 1)"),
    program("Long", "delay(1e15, noise)"),
    program("Nested", `${"sin(".repeat(4000)}1${")".repeat(4000)}`),
  ]) {
    await tab.follow(fragmentOf(preset));
    await tab.says(
      nativeError(fragmentOf(preset), await tab.page.evaluate(() => String(window.meter.context.sampleRate))),
    );
    await tab.soundsAt(440);
  }
});

test("a link that would bake for minutes makes way for the next sound", async ({ open }) => {
  const tab = await open();
  const layer = (_, index) => `[[layers]]\n[layers.curve]\nvelocity = 'pade(exp(${index + 1}x), 200, 200)'`;
  await tab.follow(fragmentOf(`version = 2\nname = 'Slow'\n${Array.from({ length: 256 }, layer).join("\n")}`));
  await tab.plays("slow");
  await tab.follow(fragmentOf(program("Sine", "0.3*sine(freq)")));
  await tab.baked();
  await tab.comesToPlayASine();
});

test("a link cannot be louder than full scale", async ({ open }) => {
  const loud = "version = 1\n[amp]\nlevel = 24\n[master]\nlevel = 24\nlimiter = 'off'";
  const tab = await open(fragmentOf(loud));
  await tab.midi(...[36, 43, 48, 52, 55, 60, 64, 67].map((key) => [0x90, key, 127]));
  const peak = await tab.until(() => window.peak() > 0.8 && window.peak());
  assert.ok((await peak.jsonValue()) <= 1);
});
