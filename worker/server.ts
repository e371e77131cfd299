export type { EdgeEvent } from '../protocol/diagnostics.ts';
export { presence, type Members, type PresenceOptions } from './live/api/presence.ts';
export { room } from './live/api/room.ts';
export { shared } from './live/api/shared.ts';
export type {
	LiveHandle,
	RoomHandle,
	RoomOptions,
	SharedHandle,
	SharedOptions,
	Viewer,
	WatchOptions
} from './live/api/types.ts';
export { memo, type MemoOptions } from './cache/memo/memo.ts';
export { revalidate, type RevalidateOptions } from './cache/invalidation/revalidate.ts';
