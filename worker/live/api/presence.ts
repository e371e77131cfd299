import type { StandardSchemaV1 } from '@standard-schema/spec';
import { parse } from 'devalue';
import * as v from 'valibot';
import { checkOptions } from '../../core/check-input.ts';
import { defining } from '../../core/definitions.ts';
import type { Identity } from '../common/calls.ts';
import { loadCodec } from '../common/codec.ts';
import { define } from '../common/registry.ts';
import { addressing, liveHandle } from './handle.ts';
import { checkIdentitySize } from './identity.ts';
import { placementOptions } from './options.ts';
import { checkStatus, describeIssue } from './status.ts';
import type { LiveHandle, PlacementOptions, Viewer } from './types.ts';

export interface PresenceOptions<Member, Status> extends PlacementOptions {
	/** A Standard Schema for the `as` of `watch()`. Others see only its output, which must be an object. */
	member: Member;
	/** A Standard Schema for what a tab gives to `announce()`. Others see only its output. */
	status?: Status;
}

/** Those who watch, in order of arrival. A member has no `status` until it has announced one. */
export type Members<Member, Status, Announced = Status> = (Member & { status?: Status })[] & {
	/** Never set. It tells `announce()` what to take. */
	readonly '~announce'?: (status: Announced) => void;
};

type Input<Schema extends StandardSchemaV1> = StandardSchemaV1.InferInput<Schema>;
type Output<Schema extends StandardSchemaV1> = StandardSchemaV1.InferOutput<Schema>;

/** A function, so that an app without presence keeps nothing of this module. */
function optionsSchema() {
	const schema = v.custom<StandardSchemaV1>(
		(given) => typeof Object(given)['~standard']?.validate === 'function',
		'must be a Standard Schema, as Valibot, Zod and ArkType make'
	);
	return v.strictObject({ member: schema, status: v.optional(schema), ...placementOptions });
}

/**
 * Defines a live value that lists those who watch it.
 *
 * @example
 * export const here = presence('here', { member: v.object({ id: v.string(), name: v.string() }) });
 * // in query.live: return here(page).watch({ as: user });
 */
export function presence<
	Member extends StandardSchemaV1<unknown, object>,
	Status extends StandardSchemaV1 = StandardSchemaV1<never>
>(
	name: string,
	options: PresenceOptions<Member, Status>
): (
	key?: string
) => LiveHandle<
	Members<Output<Member>, Output<Status>, Input<Status>>,
	Members<Output<Member>, Output<Status>, Input<Status>>,
	Input<Member> & Viewer
> {
	return defining(() => {
		const owner = `presence(${JSON.stringify(name)})`;
		const { member, status, ...placement } = checkOptions(optionsSchema(), options, owner);
		define(name, { kind: 'presence', checkStatus: (text, codec) => checkStatus(status, text, codec) });
		const addressOf = addressing('presence', name, placement);

		return (...key) => liveHandle(addressOf(key), { toMember: (as) => toMember(member, as, owner) });
	});
}

async function toMember(schema: StandardSchemaV1, { id, text }: Identity, owner: string): Promise<Identity> {
	const result = await schema['~standard'].validate(parse(text));
	if (result.issues) {
		throw new TypeError(
			`${owner}: the \`as\` of watch() fails the \`member\` schema${describeIssue(result.issues)}`
		);
	}

	const what = `The output of the \`member\` schema of ${owner}`;
	const member = Object(result.value);
	if (Object.getPrototypeOf(member) !== Object.prototype || member !== result.value || 'status' in member) {
		throw new TypeError(`${what} must be a plain object without \`status\`, which is kept for announce().`);
	}
	return { id, text: checkIdentitySize((await loadCodec()).encode(member, what), what) };
}
