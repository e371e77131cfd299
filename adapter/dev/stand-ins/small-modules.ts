// The smaller `cloudflare:*` modules, for the app's code while it runs in Node.

function onlyInWorkerd(name: string): () => never {
	return () => {
		throw new Error(`${name} exists only in the Workers runtime. Try it with \`vite preview\`.`);
	};
}

export { connect } from './sockets.ts';
export const httpServerHandler = onlyInWorkerd('httpServerHandler() of cloudflare:node');
export const handleAsNodeRequest = onlyInWorkerd('handleAsNodeRequest() of cloudflare:node');

export class NonRetryableError extends Error {}
export class PipelineTransformationEntrypoint {}

/** Called with `new`. Plain data, in the shape that Miniflare's email bindings take. */
export function EmailMessage(from: string, to: string, raw: unknown): object {
	return { from, to, 'EmailMessage::raw': raw };
}
