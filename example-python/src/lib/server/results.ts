import { error, invalid } from '@sveltejs/kit';
import * as v from 'valibot';

interface Result<Data> {
	data: Data | undefined;
	error: unknown;
	response?: Response;
}

const Refusal = v.object({ detail: v.string() });
const Issues = v.object({
	detail: v.array(v.object({ loc: v.array(v.union([v.string(), v.number()])), msg: v.string() }))
});

/** The data of a call. A 4xx `HTTPException` reaches the visitor, and any other failure only the log. */
export function unwrap<Data>({ data, error: cause, response }: Result<Data>): Data {
	if (!response) throw new Error('The service did not answer. Is it running at API_URL?', { cause });
	if (cause === undefined) return data as Data;

	const { status, url } = response;
	if (status >= 400 && status < 500 && v.is(Refusal, cause)) error(status, cause.detail);
	throw new Error(`The service answered ${url} with ${status}.`, { cause });
}

/** As `unwrap()`, but a 422 becomes the issues of the form's fields. */
export function unwrapForm<Data>(result: Result<Data>): Data {
	if (result.response?.status === 422 && v.is(Issues, result.error)) {
		// `loc` starts with the part of the request, as in ['body', 'authors', 0, 'name'].
		invalid(
			...result.error.detail.map(({ loc: [part, ...path], msg }) => ({
				message: msg,
				path: part === 'body' ? path : []
			}))
		);
	}
	return unwrap(result);
}
