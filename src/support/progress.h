/* One line of progress on standard error, if that is a terminal and the run has become long. A timer draws
   it, so it also moves during one long call. Erase it before printing anything else. */
#ifndef FSNC_SUPPORT_PROGRESS_H
#define FSNC_SUPPORT_PROGRESS_H

/* Without this call, the others do nothing. */
void progress_enable(void);

/* `task` must outlive the line. With a total, it reads "task 3 of 12". */
void progress_show(const char *task, int done, int total);
void progress_erase(void);

/* The round of a loop that later tasks belong to. A total of zero is none. */
void progress_within(const char *round, int done, int total);

#endif
