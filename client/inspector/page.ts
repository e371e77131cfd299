// The script of the inspector's page. Only `vite dev` serves it, and no app imports it.

import { INSPECTOR_PATHS, type Report } from '../../protocol/inspector.ts';
import { commandButton } from './commands.ts';
import { byId, showList } from './dom.ts';
import { showEvents } from './events.ts';
import { showValues } from './values.ts';

/** Asking again and again holds none of the app's six connections, and outlasts a restart of the dev server. */
const POLL_MS = 400;

function show({ values, events, crons, problem }: Report): void {
	showConnection(problem ?? 'Live', problem ? 'bad' : 'good');
	if (!problem) showValues(values);
	showEvents(events);
	byId('crons').hidden = crons.length === 0;
	showList(byId('cron-buttons'), crons, String, (cron) =>
		commandButton(
			{ type: 'cron', cron },
			{ label: `Fire ${cron}`, done: `The scheduled handler has run for ${cron}.` }
		)
	);
}

function showConnection(text: string, tone: string): void {
	Object.assign(byId('connection'), { textContent: text, className: `tag ${tone}` });
}

for (;;) {
	try {
		if (!document.hidden) show(await (await fetch(INSPECTOR_PATHS.report)).json());
	} catch {
		showConnection('The dev server does not answer', 'bad');
	}
	await new Promise((resolve) => setTimeout(resolve, POLL_MS));
}
