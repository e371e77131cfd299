export { room } from './live/room.ts';
export { shared } from './live/shared.ts';
export type {
	LiveHandle,
	RoomHandle,
	RoomOptions,
	SharedHandle,
	SharedOptions,
	WatchOptions
} from './live/types.ts';
export { revalidate, type RevalidateOptions } from './revalidate/revalidate.ts';
