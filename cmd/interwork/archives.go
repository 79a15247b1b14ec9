package main

import (
	"bufio"
	"errors"
	"io"
	"os"

	"github.com/interwork/interwork/cmd/interwork/internal/capture"
	"github.com/interwork/interwork/cmd/interwork/internal/input"
)

// unpack returns paths with each tar or zip file replaced by the names of the captures in it,
// which read then opens. They are copied to temporary files, so that they can be merged by time.
func (c *console) unpack(paths []string) (unpacked []string) {
	for _, path := range paths {
		archive, closeArchive := c.openArchive(path)
		if archive == nil {
			unpacked = append(unpacked, path)
			continue
		}
		members := c.unpackMembers(path, archive, 1)
		closeArchive()
		if len(members) == 0 {
			c.fail("%s: no capture is in the archive", path)
		}
		unpacked = append(unpacked, members...)
	}
	return unpacked
}

// openArchive returns nil for anything else, and leaves its errors to read.
func (c *console) openArchive(path string) (_ *bufio.Reader, closeArchive func()) {
	if path == "-" {
		opened, err := input.Open(c.stdin)
		if err != nil {
			c.stdin = failingReader{err}
			return nil, nil
		}
		if c.stdin = opened; !input.IsArchive(opened) {
			return nil, nil
		}
		return opened, func() {}
	}
	// What is no regular file can be read only once.
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return nil, nil
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, nil
	}
	if r, err := input.Open(file); err == nil && input.IsArchive(r) {
		return r, func() { file.Close() }
	}
	file.Close()
	return nil, nil
}

type failingReader struct{ err error }

func (f failingReader) Read([]byte) (int, error) { return 0, f.err }

func (c *console) unpackMembers(archiveName string, archive *bufio.Reader, depth int) (names []string) {
	err := input.Members(archive, func(member string, content io.Reader, err error) {
		name := archiveName + ":" + member
		var r *bufio.Reader
		if err == nil {
			r, err = input.Open(content)
		}
		switch {
		case err != nil:
		case capture.Detect(r):
			for c.unpacked[name] != "" { // an archive may have a name twice
				name += "'"
			}
			err = c.keepCopy(name, r)
			if c.unpacked[name] != "" {
				names = append(names, name)
			}
		case input.IsArchive(r) && depth < deepestArchive:
			names = append(names, c.unpackMembers(name, r, depth+1)...)
		default:
			c.warn("%s: passed over, since it is no capture", name)
		}
		if err != nil {
			c.fail("%s: %v", name, err)
		}
	})
	if err != nil {
		c.fail("%s: %v", archiveName, err)
	}
	return names
}

func (c *console) keepCopy(name string, content io.Reader) error {
	file, err := os.CreateTemp("", "interwork-*")
	if err != nil {
		return err
	}
	if c.unpacked == nil {
		c.unpacked = map[string]string{}
	}
	c.unpacked[name] = file.Name()
	_, err = io.Copy(file, content)
	return errors.Join(err, file.Close())
}

func (c *console) removeUnpacked() {
	for _, path := range c.unpacked {
		if err := os.Remove(path); err != nil {
			c.warn("%v", err)
		}
	}
}
