import { INSPECTOR_PATHS } from '../../../protocol/inspector.ts';

const STYLE = `
:root {
	color-scheme: light dark;
	--page: light-dark(#f6f7f9, #14161a);
	--card: light-dark(#fff, #1d2026);
	--line: light-dark(#dfe3e8, #31363f);
	--quiet: light-dark(#5c6673, #9aa4b1);
	--good: light-dark(#15803d, #6ee79b);
	--bad: light-dark(#b91c1c, #fca5a5);
	--accent: light-dark(#1d4ed8, #93b4fd);
	background: var(--page);
	font: 15px/1.45 system-ui, sans-serif;
}
* { box-sizing: border-box; margin: 0; }
[hidden] { display: none !important; }
body { max-width: 84rem; margin: auto; padding: 1.25rem; overflow-wrap: anywhere; }
h1 { font-size: 1.3rem; }
h2 { margin-bottom: 0.6rem; color: var(--quiet); font-size: 0.8rem; letter-spacing: 0.05em; text-transform: uppercase; }
h3, code, pre, time { font-family: ui-monospace, monospace; font-size: 0.86rem; }
main { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(100%, 26rem), 1fr)); gap: 1.5rem; margin-top: 1.25rem; align-items: start; }
ul, ol { padding: 0; list-style: none; }
.row { display: flex; flex-wrap: wrap; align-items: center; gap: 0.4rem 0.6rem; }
.grow { flex: 1; }
.quiet, time { color: var(--quiet); }
.bad { color: var(--bad); }
.good { color: var(--good); }
article, ol:not(:empty) { border: 1px solid var(--line); border-radius: 0.6rem; background: var(--card); }
article { display: grid; grid-template-columns: minmax(0, 1fr); gap: 0.6rem; margin-bottom: 0.75rem; padding: 0.8rem; }
pre { max-height: 11rem; padding: 0.6rem; overflow: auto; border-radius: 0.4rem; background: var(--page); }
.tag { padding: 0.05rem 0.5rem; border-radius: 1rem; background: color-mix(in srgb, currentColor 12%, transparent); color: var(--accent); font-size: 0.76rem; font-weight: 600; white-space: nowrap; }
.tag.bad { color: var(--bad); }
.tag.good { color: var(--good); }
#connection { white-space: normal; }
.tag.quiet { color: var(--quiet); }
button { padding: 0.2rem 0.65rem; border: 1px solid var(--line); border-radius: 0.4rem; background: var(--card); color: inherit; font: inherit; font-size: 0.86rem; cursor: pointer; }
button:hover { border-color: var(--accent); }
button:disabled { opacity: 0.5; }
button.viewer { border-radius: 1rem; padding-block: 0; }
ol li { display: grid; grid-template-columns: auto 5.6rem minmax(0, 1fr); align-items: baseline; justify-items: start; gap: 0.6rem; padding: 0.4rem 0.8rem; font-size: 0.86rem; }
ol li + li { border-top: 1px solid var(--line); }
#notice { min-height: 1.45em; margin-top: 0.4rem; }
#crons { margin-bottom: 1.25rem; }
`;

/** The page before its script has filled it. It holds none of the app's data. */
export const DOCUMENT: string = `<!doctype html>
<html lang="en">
	<meta charset="utf-8" />
	<meta name="viewport" content="width=device-width, initial-scale=1" />
	<title>Edge inspector</title>
	<link rel="icon" href="data:," />
	<style>${STYLE}</style>
	<script type="module" src="${INSPECTOR_PATHS.script}"></script>
	<header class="row">
		<h1>Edge inspector</h1>
		<span id="connection" class="tag quiet">Connecting</span>
	</header>
	<p id="notice" role="status"></p>
	<main>
		<section aria-labelledby="values-title">
			<h2 id="values-title">Live values</h2>
			<p id="no-values" class="quiet">None is in use. Open a page that watches one, and it appears here.</p>
			<div id="values"></div>
		</section>
		<div>
			<section id="crons" aria-labelledby="crons-title" hidden>
				<h2 id="crons-title">Cron</h2>
				<div id="cron-buttons" class="row"></div>
			</section>
			<section aria-labelledby="events-title">
				<h2 id="events-title">Recent events</h2>
				<p id="no-events" class="quiet">Loads, actions and cache lookups appear here as they happen.</p>
				<ol id="events"></ol>
			</section>
		</div>
	</main>
</html>
`;
