import type { Miniflare } from 'miniflare';
import { once } from 'node:events';
import { WebSocket } from 'ws';

/** The bytes that the Worker's isolate still holds after a collection. workerd itself collects only under pressure. */
export async function retainedBytes(runtime: Miniflare): Promise<number> {
	const inspector = new WebSocket(new URL('/core:user:app', await runtime.getInspectorURL()));
	await once(inspector, 'open');

	const call = <Result>(id: number, method: string) =>
		new Promise<Result>((resolve) => {
			inspector.on(
				'message',
				(data) => String(data).startsWith(`{"id":${id},`) && resolve(JSON.parse(String(data)).result)
			);
			inspector.send(JSON.stringify({ id, method }));
		});
	// A snapshot collects first, and unlike `collectGarbage` is answered.
	await call(1, 'HeapProfiler.takeHeapSnapshot');
	const { usedSize } = await call<{ usedSize: number }>(2, 'Runtime.getHeapUsage');
	inspector.terminate();
	return usedSize;
}
