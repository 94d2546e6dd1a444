"""Control of a window's session: the order of its commands, their jobs, saving and prefetching. It draws nothing."""
