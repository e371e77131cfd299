import { END_OF_STREAM, OFFER_HEADER } from '../../protocol/live.ts';
import { Lost, unlessSilent, type Feed } from './wait.ts';

/** Passes on an event stream, and notices when it goes silent or is cut short. */
export function streamFeed(response: Response): Feed {
	const reader = response.body!.getReader();
	const marksEnd = response.headers.has(OFFER_HEADER);
	const { length } = END_OF_STREAM;
	let tail = '';

	return async () => {
		const { value } = await unlessSilent(reader.read());
		if (value) tail = (tail + String.fromCharCode(...value.subarray(-length))).slice(-length);
		else if (marksEnd && tail !== END_OF_STREAM) throw new Lost();
		return value;
	};
}
