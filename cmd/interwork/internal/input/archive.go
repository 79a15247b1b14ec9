package input

import (
	"archive/tar"
	"archive/zip"
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"strings"
)

// IsArchive reports whether r starts as a tar or zip file does. It waits for no more input than
// a first read gives.
func IsArchive(r *bufio.Reader) bool { return isZip(r) || isTar(r) }

func isZip(r *bufio.Reader) bool {
	head, _ := r.Peek(2)
	if string(head) != "PK" {
		return false
	}
	head, _ = r.Peek(4)
	return string(head) == "PK\x03\x04" || string(head) == "PK\x05\x06"
}

func isTar(r *bufio.Reader) bool {
	const magicAt, magic = 257, "ustar"
	if _, err := r.Peek(1); err != nil || r.Buffered() < magicAt+len(magic) {
		return false
	}
	head, _ := r.Peek(magicAt + len(magic))
	return string(head[magicAt:]) == magic && bytes.IndexByte(head, 0) > 0
}

// Members calls found for each file in the archive r, in the archive's order. A member that
// cannot be opened comes with an error and no content.
func Members(r *bufio.Reader, found func(name string, content io.Reader, err error)) error {
	if isZip(r) {
		return zipMembers(r, found)
	}
	archive := tar.NewReader(r)
	for {
		member, err := archive.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		// No member is written to a file, so its name can do no harm.
		if err != nil && !errors.Is(err, tar.ErrInsecurePath) {
			return fmt.Errorf("the tar file is damaged: %w", err)
		}
		if member.Typeflag == tar.TypeReg && !isMetadata(member.Name) {
			found(member.Name, archive, nil)
		}
	}
}

// zipMembers works on a temporary copy, since a zip file has its directory at the end.
func zipMembers(r io.Reader, found func(name string, content io.Reader, err error)) error {
	file, err := os.CreateTemp("", "interwork-*.zip")
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	defer file.Close()
	size, err := io.Copy(file, r)
	if err != nil {
		return err
	}
	archive, err := zip.NewReader(file, size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return fmt.Errorf("the zip file is damaged: %w", err)
	}
	for _, member := range archive.File {
		if member.Mode().IsRegular() && !isMetadata(member.Name) {
			readZipMember(member, found)
		}
	}
	return nil
}

func readZipMember(member *zip.File, found func(name string, content io.Reader, err error)) {
	const encrypted = 1
	if member.Flags&encrypted != 0 {
		found(member.Name, nil, errors.New("it is encrypted: unpack it first"))
		return
	}
	content, err := member.Open()
	if err != nil {
		found(member.Name, nil, err)
		return
	}
	defer content.Close()
	found(member.Name, content, nil)
}

// isMetadata knows the files that macOS adds to an archive.
func isMetadata(name string) bool {
	return strings.HasPrefix(path.Base(name), "._") || path.Base(name) == ".DS_Store"
}
