package stores

import "syscall"

// SIGQUIT makes PostgreSQL stop its backends, and ends Redis.
func dieWithParent(attributes *syscall.SysProcAttr) { attributes.Pdeathsig = syscall.SIGQUIT }
