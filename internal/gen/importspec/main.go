// Importspec takes 3GPP's files to the reference folder, from which the generators and some
// tests read.
//
//	INTERWORK_REFERENCE=DIR go run ./internal/gen/importspec 38413-j20.zip 29274-j60.zip
//
// A file is a .zip as 3GPP publishes it, or the .docx inside. Its text becomes
// DIR/spec/NUMBER.md, and any ASN.1 in it DIR/spec/asn1/NUMBER-VERSION.asn.
package main

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

func main() {
	folder := os.Getenv("INTERWORK_REFERENCE")
	if folder == "" || len(os.Args) < 2 {
		fmt.Fprintln(os.Stderr, "usage: INTERWORK_REFERENCE=DIR go run ./internal/gen/importspec FILE...")
		os.Exit(2)
	}
	for _, file := range os.Args[1:] {
		if err := importFile(os.Stdout, folder, file); err != nil {
			fmt.Fprintf(os.Stderr, "importspec: %s: %v\n", file, err)
			os.Exit(1)
		}
	}
}

// namePattern matches 3GPP's names: the number of the specification, and its version in three characters.
var namePattern = regexp.MustCompile(`^(\d{5})-[0-9a-z]{3}`)

func importFile(stdout io.Writer, folder, file string) error {
	name := namePattern.FindStringSubmatch(filepath.Base(file))
	if name == nil {
		return errors.New("the name is not 3GPP's, such as 38413-j20.zip")
	}
	content, err := os.ReadFile(file)
	if err != nil {
		return err
	}
	blocks, err := blocksIn(content)
	if err != nil {
		return err
	}
	write := func(name, text string) error {
		target := filepath.Join(folder, "spec", name)
		if err := os.MkdirAll(filepath.Dir(target), 0o777); err != nil {
			return err
		}
		if err := os.WriteFile(target, []byte(text), 0o666); err != nil {
			return err
		}
		_, err := fmt.Fprintln(stdout, target)
		return err
	}
	if modules := asn1In(blocks); modules != "" {
		if err := write(filepath.Join("asn1", name[0]+".asn"), modules); err != nil {
			return err
		}
	}
	return write(name[1]+".md", strings.Join(blocks, "\n\n")+"\n")
}

// blocksIn returns the paragraphs and tables of a .docx, or of all those in a .zip. A long
// specification comes in several, whose names sort in their order.
func blocksIn(content []byte) (blocks []string, err error) {
	archive, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	if err != nil {
		return nil, fmt.Errorf("neither a .zip nor a .docx: %w", err)
	}
	if document, err := archive.Open("word/document.xml"); err == nil {
		defer document.Close()
		return readDocument(document)
	}
	var parts []string
	for _, member := range archive.File {
		if strings.EqualFold(path.Ext(member.Name), ".docx") {
			parts = append(parts, member.Name)
		}
	}
	if len(parts) == 0 {
		return nil, errors.New("there is no .docx in it; save an older .doc as one first")
	}
	slices.Sort(parts)
	for _, name := range parts {
		part, err := fs.ReadFile(archive, name)
		if err != nil {
			return nil, err
		}
		more, err := blocksIn(part)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		blocks = append(blocks, more...)
	}
	return blocks, nil
}

// asn1In returns what stands between the marks by which 3GPP sets its ASN.1 apart, with the marks.
func asn1In(blocks []string) string {
	var modules strings.Builder
	inside := false
	for _, block := range blocks {
		mark := strings.TrimSpace(block)
		inside = inside || mark == "-- ASN1START"
		if inside {
			modules.WriteString(block + "\n")
		}
		inside = inside && mark != "-- ASN1STOP"
	}
	return modules.String()
}
