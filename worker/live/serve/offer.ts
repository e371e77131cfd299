import {
	OFFER_AGAIN,
	OFFER_HEADER,
	OFFER_SOCKET,
	OFFER_V1,
	OFFER_V2,
	OFFER_WRITE
} from '../../../protocol/live.ts';
import type { Tab } from '../common/calls.ts';

/** What our transport says of itself in a request. */
export interface TransportOffer {
	hasSocket: boolean;
	/** The tab had a value before, and is reconnecting. */
	isAgain: boolean;
	/** From version 2. */
	tab: Tab | undefined;
}

// The object stores both, so their length is bounded.
const TAB = new RegExp(` ${OFFER_V2}(\\w{1,32})( |$)`);
const WRITE = new RegExp(` ${OFFER_WRITE}(\\d{1,9})( |$)`);

export function readOffer({ headers }: Request): TransportOffer | undefined {
	const header = headers.get(OFFER_HEADER) ?? '';
	const words = header.split(' ');
	if (words[0] !== OFFER_V1) return undefined;

	const [id, write] = [TAB.exec(header)?.[1], WRITE.exec(header)?.[1]];
	return {
		hasSocket: words.includes(OFFER_SOCKET),
		isAgain: words.includes(OFFER_AGAIN),
		tab: id ? { id, write: write ? Number(write) : undefined } : undefined
	};
}
