/* One line of progress on standard error, if that is a terminal and the run has become long. */
#ifndef FSNC_SUPPORT_PROGRESS_H
#define FSNC_SUPPORT_PROGRESS_H

void progress_show(const char *task, int done, int total);
void progress_erase(void);

#endif
