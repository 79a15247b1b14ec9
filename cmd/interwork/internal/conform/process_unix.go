//go:build unix

package conform

import (
	"os/exec"
	"syscall"
)

// isolate gives the program a process group of its own, since it is often a
// shell or "go run", whose child is the one that hangs.
func isolate(cmd *exec.Cmd) { cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} }

func kill(cmd *exec.Cmd) {
	// Both fail only if there is nothing left to kill. The second is for a program that left its group.
	_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL)
	_ = cmd.Process.Kill()
}
