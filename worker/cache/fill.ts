import { waitUntil } from 'cloudflare:workers';
import { render } from '../app.ts';
import { within } from '../deadline.ts';
import { outsideRequest, scope } from '../scope.ts';
import { readEntry, writeEntry, type Entry } from './entries.ts';

/** Why an answer may not be stored or shared. */
export interface Refusal {
	refused: string;
}

/** Judges the whole body of a 200, and returns the text to store. */
export type Judge = (body: string) => string | Refusal;

type Found = { status: 'hit' | 'miss'; entry: Entry } | Refusal;

/** As long as `waitUntil` keeps a fill alive after its first visitor has left. */
const FILL_LIMIT_MS = 30_000;

const fills = new Map<string, Promise<Found>>();

/** Finds the entry for `key`, or fills it from an anonymous request for `url`. Never rejects. */
export async function findOrFill(key: string, url: URL, judge: Judge): Promise<Found> {
	let filling = fills.get(key);
	if (!filling) {
		const entry = await readEntry(key);
		if (entry) return { status: 'hit', entry };
		filling = fills.get(key) ?? startFill(key, url, judge);
	}

	try {
		// The fill belongs to another request. If the runtime ends that one, its promise never settles.
		return await within(filling, FILL_LIMIT_MS, 'it took more than 30 s');
	} catch (error) {
		if (fills.get(key) === filling) fills.delete(key);
		return { refused: `the anonymous request failed (${String(error)})` };
	}
}

function startFill(key: string, url: URL, judge: Judge): Promise<Found> {
	const filling = renderAnonymously(url).then((response) => toEntry(response, judge));
	fills.set(key, filling);

	// Visitors have their answer before it is stored, and later ones share the fill until it is.
	const store = async (): Promise<void> => {
		const found = await filling.catch(() => undefined);
		if (found && 'entry' in found) await writeEntry(key, found.entry);
		if (fills.get(key) === filling) fills.delete(key);
	};
	waitUntil(store());
	return filling;
}

/** Like a request at build time: no cookies, credentials, conditions, address or `cf`. */
function renderAnonymously(url: URL): Promise<Response> {
	const request = new Request(url.origin + url.pathname, { headers: { accept: 'application/json' } });
	const depth = scope.getStore()?.depth ?? 0;

	return outsideRequest(() =>
		scope.run({ request, origin: url.origin, startedAt: Date.now(), depth }, () =>
			render(request, () => {
				throw new Error('A cached result is shared by all visitors, so it has no client address.');
			})
		)
	);
}

async function toEntry(response: Response, judge: Judge): Promise<Found> {
	const refused = unsharable(response);
	if (refused) {
		void response.body?.cancel();
		return { refused };
	}

	const body = judge(await response.text());
	if (typeof body !== 'string') return body;

	const headers = [...response.headers].filter(([name]) => name !== 'content-length');
	return { status: 'miss', entry: { headers, body } };
}

function unsharable({ status, headers }: Response): string | undefined {
	if (status !== 200) return `the anonymous request got status ${status}`;
	if (headers.has('set-cookie')) return 'the answer sets a cookie';

	const policies = ['content-security-policy', 'content-security-policy-report-only'];
	const hasNonce = policies.some((name) => headers.get(name)?.includes("'nonce-"));
	return hasNonce ? 'the answer has a CSP nonce' : undefined;
}
