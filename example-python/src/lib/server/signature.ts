/** Allows for two clocks that differ. A recorded webhook can be replayed for this long. */
const TOLERANCE_SECONDS = 300;

const HMAC = { name: 'HMAC', hash: 'SHA-256' };

/** Whether the request is recent, and has the HMAC of its timestamp, a dot and its body. */
export async function isSigned(request: Request, secret: string): Promise<boolean> {
	const timestamp = request.headers.get('webhook-timestamp') ?? '';
	const signature = request.headers.get('webhook-signature') ?? '';
	if (!/^\d+$/.test(timestamp) || !/^[\da-f]{64}$/.test(signature)) return false;
	if (Math.abs(Date.now() / 1000 - Number(timestamp)) > TOLERANCE_SECONDS) return false;

	const key = await crypto.subtle.importKey('raw', new TextEncoder().encode(secret), HMAC, false, ['verify']);
	const given = Uint8Array.from(signature.match(/../g) ?? [], (pair) => parseInt(pair, 16));
	const signed = await new Blob([`${timestamp}.`, await request.arrayBuffer()]).arrayBuffer();
	// verify() compares in constant time, which === does not.
	return crypto.subtle.verify(HMAC, key, given, signed);
}
