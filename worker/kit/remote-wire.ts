// All that the Worker knows of how SvelteKit writes remote answers. test/worker/kit/sveltekit.test.ts pins it.

import { EVENT_STREAM } from '../../protocol/events.ts';
import type { RequestUrl } from '../core/request-url.ts';
import type { Refusal } from './refusal.ts';

/**
 * Judges the body of a remote call, which has status 200 for an error or a redirect too.
 *
 * `data` is devalue's flat array, whose first item maps each field to the index of its value.
 * `_` is the result. Other fields carry queries that ran along the way, as in a hook, and a browser
 * would take those anonymous answers for its own. So only the result is kept, as at build time.
 */
export function successfulResult(body: string): string | Refusal {
	const answer: { type?: string; data?: string } = JSON.parse(body);
	if (answer.type !== 'result' || !answer.data) {
		return { refused: 'the anonymous request ended in an error or a redirect' };
	}

	const [fields, ...values]: [{ _?: number }, ...unknown[]] = JSON.parse(answer.data);
	if (fields._ === undefined) return { refused: 'the anonymous request was redirected' };
	if (Object.keys(fields).length === 1) return body;

	return JSON.stringify({ type: 'result', data: JSON.stringify([{ _: fields._ }, ...values]) });
}

/** Of all remote calls, SvelteKit's client asks for an event stream only for a live query. */
export function isLiveQuery(request: Request, url: RequestUrl, appPath: string): boolean {
	return (
		url.pathname.startsWith(`${appPath}/remote/`) &&
		request.headers.get('accept') === EVENT_STREAM &&
		request.method === 'GET'
	);
}
