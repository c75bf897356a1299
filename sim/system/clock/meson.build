sources = files('awaited_linux.c', 'census.c', 'descriptors_linux.c', 'host_clock.c',
  'marks.c', 'reach_linux.c', 'report.c', 'slots_linux.c', 'thread_linux.c')
uses = ['devices', 'base', 'base/process', 'files/disk']

# sim/system/exec builds these, beside the rest of what goes into a host.
clock_library_sources = files('preload/alarm.c', 'preload/attach.c', 'preload/clocks.c',
  'preload/keeper.c', 'preload/kick.c', 'preload/locks.c', 'preload/marks.c', 'preload/polls.c',
  'preload/sleeps.c', 'preload/sockets.c', 'preload/spin.c', 'preload/streams.c',
  'preload/syscall.c', 'preload/timerfd.c', 'preload/timers.c', 'preload/transfers.c',
  'preload/wait.c')
