import { SEALED_IV_BYTES } from '../../protocol/build.ts';
import { app, binding } from '../core/app.ts';

/** `read()` of `$app/server`. */
export async function read(file: string): Promise<ReadableStream | null> {
	const { assetsBinding, base, sealed } = app.manifest;
	const secret = Object.hasOwn(sealed, file) ? sealed[file] : undefined;
	const path = `${base}/${(secret?.file ?? file).split('/').map(encodeURIComponent).join('/')}`;

	// The binding ignores the host.
	const response = await binding<Fetcher>(assetsBinding).fetch(`https://assets.invalid${path}`);
	if (!response.ok)
		throw new Error(`read() could not get ${file} from the static assets (${response.status}).`);
	if (!secret) return response.body;

	const key = await crypto.subtle.importKey('raw', new Uint8Array(secret.key), 'AES-GCM', false, ['decrypt']);
	const cipher = { name: 'AES-GCM', iv: new Uint8Array(SEALED_IV_BYTES) };
	return new Response(await crypto.subtle.decrypt(cipher, key, await response.arrayBuffer())).body;
}
