import { error } from '@sveltejs/kit';
import { env } from 'cloudflare:workers';
import { shelf } from '#lib/server/shelf.ts';
import { isSigned } from '#lib/server/signature.ts';
import type { RequestHandler } from './$types';

export const POST: RequestHandler = async ({ request }) => {
	if (!env.WEBHOOK_SECRET) throw new Error('Set WEBHOOK_SECRET in .dev.vars, or with `wrangler secret put`.');

	if (!(await isSigned(request, env.WEBHOOK_SECRET))) error(401, 'The signature is wrong or too old.');
	await shelf().refresh();
	return new Response(null, { status: 204 });
};
