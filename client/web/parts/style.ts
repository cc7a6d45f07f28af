export const STYLE = `
:root {
  color-scheme: light dark;
  --page: #f5f6f8; --card: #fff; --text: #1b2230; --soft: #566074; --line: #dde1e8; --edge: #7c8698;
  --accent: #1f5fbf; --on-accent: #fff; --tint: #eaf1fc; --good: #14663a; --good-tint: #e5f5ec; --bad: #a3231c; --bad-tint: #fdecea;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #12151b; --card: #1b2029; --text: #e6e9ef; --soft: #a3adbf; --line: #303846; --edge: #76819a;
    --accent: #86b4fa; --on-accent: #0d1a2e; --tint: #1f2d45; --good: #86dba9; --good-tint: #16301f; --bad: #ffa39b; --bad-tint: #3a1d1b;
  }
}
* { box-sizing: border-box; }
body { margin: 0; padding-bottom: 2.5rem; background: var(--page); color: var(--text); font: 16px/1.5 system-ui, sans-serif; overflow-wrap: anywhere; }
a { color: var(--accent); }
:focus-visible { outline: 3px solid var(--accent); outline-offset: 2px; }
code { font: 0.9em ui-monospace, monospace; }
small, .soft, .lead, .empty, th { color: var(--soft); }
.skip:not(:focus), .unseen { position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%); }

header { background: var(--card); border-bottom: 1px solid var(--line); }
header > div, main, footer { max-width: 62rem; margin: 0 auto; padding: 0 1rem; }
header > div { display: flex; flex-wrap: wrap; align-items: center; gap: 0 1.25rem; min-height: 3.5rem; }
.brand { font-size: 1.3rem; font-weight: 700; letter-spacing: -0.03em; text-decoration: none; }
header nav, .tabs { display: flex; flex-wrap: wrap; }
header nav a, .tabs a { padding: 0.9rem 0.7rem; color: var(--soft); text-decoration: none; border-bottom: 3px solid transparent; }
header nav a:hover, .tabs a:hover { color: var(--text); }
header nav a[aria-current="page"], .tabs a[aria-current="page"] { color: var(--text); font-weight: 600; border-color: var(--accent); }
.tabs { border-bottom: 1px solid var(--line); margin-bottom: 1.25rem; }
.tabs a { padding-block: 0.5rem; }
.who { margin-left: auto; display: flex; align-items: center; gap: 0.75rem; }

footer { padding-top: 1rem; font-size: 0.85rem; color: var(--soft); }
footer code { user-select: all; }
h1 { font-size: 1.7rem; line-height: 1.25; letter-spacing: -0.02em; margin: 1.75rem 0 1rem; }
h2 { font-size: 1.05rem; margin: 0; }
.lead a { white-space: nowrap; }
.lead { margin: -0.75rem 0 1rem; }
.card { background: var(--card); border: 1px solid var(--line); border-radius: 12px; padding: 1rem 1.25rem; margin-bottom: 1.25rem; }
.card > p { margin: 0.75rem 0; }
.head, .pager, .buttons, .search { display: flex; flex-wrap: wrap; align-items: center; gap: 0.5rem; }
.head, .pager { justify-content: space-between; }
.head { margin-bottom: 0.5rem; }
.pager { margin-top: 0.75rem; }
.search { flex-wrap: nowrap; max-width: 100%; }
.buttons .quiet { padding-block: 0.4rem; }
form + table, table + form, .pager + form { margin-top: 1rem; }
.bar { display: flex; align-items: center; justify-content: space-between; gap: 1rem; background: var(--tint); border-radius: 10px; padding: 0.6rem 1.25rem; margin-bottom: 1.25rem; }
.bar .quiet { background: var(--card); }
blockquote { margin: 0.75rem 0; padding-left: 1rem; border-left: 3px solid var(--edge); }
.empty { text-align: center; padding: 1.25rem 0; }
.notice { border-radius: 10px; padding: 0.25rem 1rem; margin-bottom: 1.25rem; border: 1px solid; }
.notice p { margin: 0.5rem 0; }
.done, .tag.good { color: var(--good); background: var(--good-tint); }
.problem, .tag.bad { color: var(--bad); background: var(--bad-tint); }
.tag { font-size: 0.8rem; border-radius: 1rem; padding: 0.1rem 0.6rem; white-space: nowrap; }
.tag.plain { background: var(--tint); color: var(--text); }
.tiles { display: grid; grid-template-columns: repeat(auto-fill, minmax(13rem, 1fr)); gap: 0.75rem; list-style: none; padding: 0; margin: 0.5rem 0; }
.tiles a { display: block; height: 100%; padding: 0.75rem 1rem; border: 1px solid var(--line); border-radius: 10px; text-decoration: none; font-weight: 600; }
.tiles a:hover { background: var(--tint); }
.tiles small, .below { display: block; font-weight: 400; }

table { width: 100%; border-collapse: collapse; }
th { font-size: 0.8rem; font-weight: 600; text-align: left; }
th, td { padding: 0.5rem 1rem 0.5rem 0; overflow-wrap: break-word; }
td { border-top: 1px solid var(--line); vertical-align: baseline; }
td[data-label=""] { text-align: right; padding-right: 0; white-space: nowrap; }
time { white-space: nowrap; }
del { color: var(--bad); }
ins { color: var(--good); text-decoration: none; }

button, .button, input, select, textarea { font: inherit; border-radius: 8px; padding: 0.4rem 0.8rem; }
button, .button { display: inline-block; background: var(--accent); color: var(--on-accent); border: 1px solid transparent; cursor: pointer; text-decoration: none; white-space: nowrap; }
.quiet { background: none; color: var(--accent); border-color: var(--line); padding-block: 0.25rem; }
.quiet:hover { background: var(--tint); }
.danger { background: var(--bad); color: var(--card); }
input[type="checkbox"] { width: 1.15rem; height: 1.15rem; margin: 0 0.5rem 0 0; vertical-align: -0.2rem; accent-color: var(--accent); }
input, select, textarea { background: var(--page); color: inherit; border: 1px solid var(--edge); min-width: 0; }
::placeholder { color: var(--soft); }
.search input { padding-block: 0.25rem; }
.inline { display: inline; }
.fields { display: grid; grid-template-columns: repeat(auto-fill, minmax(16rem, 1fr)); gap: 0.9rem 1.25rem; }
.column { display: grid; gap: 0.9rem; max-width: 40rem; }
.buttons { grid-column: 1 / -1; }
.check { align-self: center; }
.field label { display: block; font-weight: 600; font-size: 0.9rem; }
.field input, .field select, .field textarea { width: 100%; min-height: 2.45rem; }
.field textarea { display: block; resize: vertical; }
.field small { display: block; margin-top: 0.2rem; line-height: 1.35; }
.switch { width: 2.9rem; height: 1.6rem; padding: 2px; border-radius: 1rem; background: var(--edge); vertical-align: middle; }
.switch::before { content: ""; display: block; height: 100%; aspect-ratio: 1; border-radius: 50%; background: var(--card); }
.switch[aria-checked="true"] { background: var(--accent); }
.switch[aria-checked="true"]::before { margin-left: auto; }
.switch:disabled { opacity: 0.45; cursor: not-allowed; }

.nesting { display: block; max-width: 100%; height: auto; margin: 1rem auto; }
.nesting rect { fill: var(--tint); stroke: var(--accent); }
.nesting text { fill: var(--text); text-anchor: middle; font-size: 14px; }
.nesting .self rect { fill: var(--accent); }
.nesting .self text { fill: var(--on-accent); font-weight: 600; }
.nesting .people rect { fill: none; stroke: var(--edge); }
.nesting .excluded rect { fill: var(--bad-tint); stroke: var(--bad); }
.nesting .edge { fill: none; stroke: var(--edge); stroke-width: 1.5; }
.nesting .edge.excluded { stroke: var(--bad); stroke-dasharray: 4 4; }
.nesting marker { fill: var(--edge); }

@media (max-width: 40rem) {
  header nav { order: 1; width: 100%; }
  header nav, .tabs { justify-content: flex-start; font-size: 0.875rem; }
  header nav a, .tabs a { padding: 0.6rem 0.35rem; }
  .card, .bar { padding-inline: 1rem; }
  .search, .search input, .buttons .check { width: 100%; }
  .brand, .who { padding-top: 0.5rem; }
  thead, td:empty { display: none; }
  tr { display: block; border-top: 1px solid var(--line); padding: 0.5rem 0; }
  td { display: block; border: 0; padding: 0.15rem 0; overflow-wrap: anywhere; }
  td:first-child { font-weight: 600; }
  td .soft, td .tag { font-weight: 400; }
  td[data-label=""] { text-align: left; }
  td:not(:first-child, [data-label=""])::before { content: attr(data-label) ": "; color: var(--soft); }
}
`;
