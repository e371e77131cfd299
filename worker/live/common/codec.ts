import { appCodec, type Codec } from '../../kit/codec.ts';
import { requireSetup } from './setup.ts';

export type { Codec };

/** Every use of a live value starts here, and so learns first if there is no Worker. */
export async function loadCodec(): Promise<Codec> {
	requireSetup();
	return appCodec();
}
