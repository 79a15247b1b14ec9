package main

import (
	"bufio"
	"cmp"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/interwork/interwork/cmd/interwork/internal/follow"
	"github.com/interwork/interwork/cmd/interwork/internal/ladder"
)

// A spooled is a step that waits on disk, with the serial of its UE.
type spooled struct {
	Step   ladder.Step
	Serial int
}

// drawSelected draws the UEs that the selectors name. The message that reveals
// an identity may be a capture's last, so the steps wait in a temporary file.
func (d *drawing) drawSelected(diagram *ladder.Diagram, paths []string, selectors []follow.Selector) error {
	file, err := os.CreateTemp("", "interwork-flow-")
	if err != nil {
		return fmt.Errorf("-ue needs a temporary file: %w", err)
	}
	// Where an open file can be removed, nothing is left even if the command is killed.
	if os.Remove(file.Name()) != nil {
		defer os.Remove(file.Name())
	}
	defer file.Close()

	w := bufio.NewWriter(file)
	encoder := gob.NewEncoder(w)
	d.out = func(s ladder.Step, ue *follow.UE) {
		if ue != nil && err == nil {
			err = encoder.Encode(spooled{s, ue.Serial})
		}
	}
	d.tracker.Select(selectors...)
	d.read(paths, "") // the other protocols may be what links the chosen one to the UE
	if err := cmp.Or(err, w.Flush()); err != nil {
		return err
	}
	if _, err := file.Seek(0, io.SeekStart); err != nil {
		return err
	}
	return d.replay(diagram, gob.NewDecoder(file))
}

func (d *drawing) replay(diagram *ladder.Diagram, decoder *gob.Decoder) error {
	found := false
	for {
		var s spooled
		err := decoder.Decode(&s)
		switch {
		case errors.Is(err, io.EOF) && !found:
			return errors.New("no message is known to belong to that UE")
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case d.tracker.Selected(s.Serial):
			found = true
			diagram.Add(s.Step)
		}
	}
}
