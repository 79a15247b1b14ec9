package main

import (
	"archive/zip"
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func zipped(t *testing.T, name, content string) string {
	t.Helper()
	var file bytes.Buffer
	archive := zip.NewWriter(&file)
	w, err := archive.Create(name)
	if err == nil {
		_, err = io.WriteString(w, content)
	}
	if err := errors.Join(err, archive.Close()); err != nil {
		t.Fatal(err)
	}
	return file.String()
}

func importAs(t *testing.T, name, content string) (folder string, err error) {
	t.Helper()
	folder = t.TempDir()
	file := filepath.Join(folder, name)
	if err := os.WriteFile(file, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return folder, importFile(io.Discard, folder, file)
}

func TestImport(t *testing.T) {
	const document = `<w:document xmlns:w="w"><w:body>
<w:p><w:pPr><w:pStyle w:val="Heading2"/><w:tabs><w:tab/></w:tabs></w:pPr><w:r><w:t>7.1</w:t><w:tab/><w:t>Path</w:t></w:r></w:p>
<w:tbl><w:tr><w:tc><w:p><w:r><w:t>Re</w:t></w:r><w:r><w:t>covery</w:t></w:r></w:p><w:p><w:r><w:t>IE</w:t></w:r></w:p></w:tc><w:tc><w:p/></w:tc></w:tr></w:tbl>
<w:p><w:r><w:t>-- ASN1START</w:t></w:r></w:p>
<w:p><w:r><w:t>Non</w:t><w:noBreakHyphen/><w:t>IP ::= NULL</w:t></w:r></w:p>
<w:p><w:r><w:t>-- ASN1STOP</w:t></w:r></w:p>
<w:p><w:r><w:t>Annex</w:t></w:r></w:p>
</w:body></w:document>`
	folder, err := importAs(t, "12345-j20.zip", zipped(t, "12345-j20.docx", zipped(t, "word/document.xml", document)))
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range map[string]string{
		"12345.md":           "## 7.1 Path\n\n| Recovery IE |  |\n\n-- ASN1START\n\nNon-IP ::= NULL\n\n-- ASN1STOP\n\nAnnex\n",
		"asn1/12345-j20.asn": "-- ASN1START\nNon-IP ::= NULL\n-- ASN1STOP\n",
	} {
		if got, err := os.ReadFile(filepath.Join(folder, "spec", name)); err != nil || string(got) != want {
			t.Errorf("%s is %q, %v, want %q", name, got, err, want)
		}
	}
}

func TestWhatCannotBeImported(t *testing.T) {
	for _, c := range [][3]string{
		{"ngap.zip", "", "not 3GPP's"},
		{"12345-j20.zip", "text", "neither a .zip"},
		{"12345-j20.zip", zipped(t, "12345-j20.doc", ""), "no .docx"},
	} {
		if _, err := importAs(t, c[0], c[1]); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s gives %v, want an error with %q", c[0], err, c[2])
		}
	}
}
