import { OFFER_HEADER, OFFER_V1, OFFER_V2 } from '../../protocol/live.ts';

/** Lets a live object tell this tab, and no other, which of its writes a value includes. */
const TAB_ID = crypto.getRandomValues(new Uint32Array(3)).join('');

/** Adds to a request what the transport says of itself, with those of `words` that are set. */
export function withOffer(init: RequestInit, words: unknown[] = []): RequestInit {
	const headers = new Headers(init.headers);
	headers.set(OFFER_HEADER, [OFFER_V1, OFFER_V2 + TAB_ID, ...words].filter(Boolean).join(' '));
	return { ...init, headers };
}
