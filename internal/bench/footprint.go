package main

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"time"
)

// printFootprint builds three programs that echo an NGAP message, each with an empty build cache.
func printFootprint(out io.Writer) error {
	dir, err := os.MkdirTemp("", "footprint")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	table := "Program\tCold build s\tBinary MB\n"
	for _, program := range []string{"neither", "ours", "peer"} {
		binary := filepath.Join(dir, program)
		build := exec.Command("go", "build", "-o", binary, "./footprint/"+program)
		build.Env = append(os.Environ(), "GOCACHE="+binary+".cache")
		start := time.Now()
		if output, err := build.CombinedOutput(); err != nil {
			return fmt.Errorf("%v: %w\n%s", build, err, output)
		}
		took := time.Since(start)
		info, err := os.Stat(binary)
		if err != nil {
			return err
		}
		table += fmt.Sprintf("%s\t%.1f\t%.1f\n", program, took.Seconds(), float64(info.Size())/1e6)
	}
	return writeColumns(out, table)
}
