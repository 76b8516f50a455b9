//go:build !linux

package stores

import "syscall"

// Only Linux can do this. Elsewhere the stores outlive a kill -9 of the sandbox.
func dieWithParent(*syscall.SysProcAttr) {}
