import type { AboutValue } from '../../protocol/diagnostics.ts';
import type { ValueReport } from '../../protocol/inspector.ts';
import { commandButton } from './commands.ts';
import { byId, element, setText, showList } from './dom.ts';

const UNITS: [Intl.RelativeTimeFormatUnit, seconds: number][] = [
	['day', 86_400],
	['hour', 3600],
	['minute', 60]
];
const RELATIVE = new Intl.RelativeTimeFormat('en');

/** As the app's code would write it, like `polls("budget")`. */
export function nameOf({ name, key }: AboutValue): string {
	return `${name}(${key && JSON.stringify(key)})`;
}

export function showValues(values: ValueReport[]): void {
	byId('no-values').hidden = values.length > 0;
	showList(byId('values'), values, (value) => value.kind + nameOf(value), drawCard).forEach((card, n) =>
		fill(card, values[n]!)
	);
}

function drawCard({ kind, name, key }: ValueReport): Element {
	const value = { kind, name, key };
	const title = nameOf(value);
	const card = element(
		'article',
		'',
		element(
			'div',
			'row',
			element('h3', '', title),
			element('span', 'tag', kind),
			element('span', 'grow'),
			kind === 'shared' &&
				commandButton({ type: 'refresh', value }, { label: 'Refresh', done: `Refreshed ${title}.` }),
			commandButton(
				{ type: 'disconnect', value },
				{ label: 'Disconnect', done: `Disconnected the viewers of ${title}. Their tabs come back.` }
			),
			kind === 'room' &&
				commandButton(
					{ type: 'delete', value },
					{ label: 'Erase', done: `Erased ${title}.`, question: `Erase the stored state of ${title}?` }
				)
		),
		element('div', 'row', element('span', 'count'), element('span', 'ids row')),
		element('pre', ''),
		element('ul', '')
	);
	card.ariaLabel = title;
	return card;
}

function fill(card: Element, { kind, name, key, viewers, state, timers }: ValueReport): void {
	const part = (selector: string): HTMLElement => card.querySelector(selector)!;
	setText(part('.count'), `${viewers.length} ${viewers.length === 1 ? 'viewer' : 'viewers'}`);
	part('.count').className = `count ${viewers.length > 0 ? 'good' : 'quiet'}`;
	setText(part('pre'), state ?? '');
	part('pre').hidden = state === undefined;

	const ids = [...new Set(viewers)].filter((id) => id !== null).toSorted();
	showList(part('.ids'), ids, String, (id) => {
		const button = commandButton(
			{ type: 'disconnect', value: { kind, name, key }, id },
			{ label: id, done: `Disconnected ${id}. Their tabs come back.` }
		);
		return Object.assign(button, {
			className: 'viewer',
			title: `Disconnect ${id}`,
			ariaLabel: `Disconnect ${id}`
		});
	});

	part('ul').hidden = timers.length === 0;
	const rows = showList(part('ul'), [...timers.keys()], String, () => element('li', 'quiet'));
	timers.forEach(({ label, at }, n) => setText(rows[n]!, `${label} ${when(at)}`));
}

function when(at: number): string {
	const seconds = Math.ceil((at - Date.now()) / 1000);
	const [unit, length] = UNITS.find(([, each]) => seconds >= 2 * each) ?? ['second', 1];
	return seconds > 0 ? RELATIVE.format(Math.round(seconds / length), unit) : 'is due';
}
