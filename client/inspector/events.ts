import type { EdgeEvent } from '../../protocol/diagnostics.ts';
import type { Report } from '../../protocol/inspector.ts';
import { byId, element, showList } from './dom.ts';
import { nameOf } from './values.ts';

interface Line {
	tag: string;
	tone?: 'good' | 'quiet' | 'bad';
	subject: string;
	detail: string | undefined;
}

export function showEvents(events: Report['events']): void {
	byId('no-events').hidden = events.length > 0;
	// A dev server that has restarted counts from the start.
	showList(byId('events'), events, ({ number, at }) => `${number} ${at}`, drawEvent);
}

function drawEvent({ at, event }: Report['events'][number]): Element {
	const { tag, tone = '', subject, detail } = lineOf(event);
	return element(
		'li',
		'',
		element('time', '', new Date(at).toLocaleTimeString('en-GB')),
		element('span', `tag ${tone}`, tag),
		element(
			'span',
			'',
			element('code', '', subject),
			' ',
			element('span', tone === 'bad' ? 'bad' : 'quiet', detail)
		)
	);
}

function lineOf(event: EdgeEvent): Line {
	switch (event.type) {
		case 'cache': {
			const { status, kind, name, reason } = event;
			return {
				tag: status,
				tone: status === 'hit' ? 'good' : 'quiet',
				subject: `${kind} ${name}`,
				detail: reason
			};
		}
		case 'revalidate':
			return { tag: event.type, subject: [...event.tags, ...event.paths].join(', '), detail: undefined };
		case 'subscribe':
			return {
				tag: event.type,
				tone: 'good',
				subject: nameOf(event),
				detail: event.viewer && `as ${event.viewer}`
			};
		default: {
			const subject = nameOf(event) + (event.type === 'load' ? '' : `.${event.action}()`);
			return {
				tag: event.type,
				tone: event.error ? 'bad' : undefined,
				subject,
				detail: event.error ?? `${event.milliseconds} ms`
			};
		}
	}
}
