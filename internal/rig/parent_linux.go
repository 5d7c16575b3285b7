package rig

import "syscall"

// dieWithParent leaves nothing running after a test that times out.
func dieWithParent() *syscall.SysProcAttr { return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }
