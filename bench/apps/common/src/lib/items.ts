export const items = (topic) =>
	Array.from({ length: 20 }, (_, id) => ({ id, title: `Item ${id} of ${topic}` }));
