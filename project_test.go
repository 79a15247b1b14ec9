package interwork_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const module = "github.com/interwork/interwork/"

func goTool(t *testing.T, args ...string) string {
	t.Helper()
	if testing.Short() {
		t.Skip("runs the go command")
	}
	out, err := exec.CommandContext(t.Context(), "go", args...).CombinedOutput()
	if err != nil {
		t.Fatalf("go %s: %v\n%s", strings.Join(args, " "), err, out)
	}
	return string(out)
}

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestImportsRunOneWay(t *testing.T) {
	layers := [][]string{{"codec"}, {"ident"}, {"ngap", "s1ap", "gtpv2", "pfcp", "gtpu"}, {"mapping"}, {"mapping/nas", "mapping/security"}, {"mapping/n26"}, {"mapping/nsmf"}}
	for i, layer := range layers {
		below := slices.Concat(layers[:i]...)
		for _, name := range layer {
			const format = `{{if and .DepOnly (or (not .Standard) (eq .ImportPath "net" "testing"))}}{{.ImportPath}}{{end}}`
			for path := range strings.FieldsSeq(goTool(t, "list", "-deps", "-f", format, "./"+name)) {
				if own, ok := strings.CutPrefix(path, module); !ok || !slices.Contains(below, own) && !strings.Contains(own, "internal/") {
					t.Errorf("%s imports %s", name, path)
				}
			}
		}
	}
}

func TestTransportNeedsOnlyItsCodecs(t *testing.T) {
	allowed := []string{"codec", "ident", "gtpv2", "pfcp"}
	const format = `{{if and .DepOnly (not .Standard)}}{{.ImportPath}}{{end}}`
	for path := range strings.FieldsSeq(goTool(t, "list", "-deps", "-f", format, "./transport")) {
		if own, ok := strings.CutPrefix(path, module); !ok || !slices.Contains(allowed, own) && !strings.HasPrefix(own, "internal/run/") {
			t.Errorf("transport imports %s", path)
		}
	}
}

// An importer's go mod tidy fetches what the tests of the packages that it imports need.
func TestImportersNeedOnlyGoCmp(t *testing.T) {
	packages := []string{".", "./codec", "./ident", "./ngap", "./s1ap", "./gtpv2", "./pfcp", "./gtpu", "./mapping/...", "./transport", "./vectors", "./internal/run/..."}
	const format = `{{with .Module}}{{if not .Main}}{{.Path}}{{end}}{{end}}`
	for path := range strings.FieldsSeq(goTool(t, append([]string{"list", "-test", "-deps", "-f", format}, packages...)...)) {
		if path != "github.com/google/go-cmp" {
			t.Errorf("the tests need %s: move them under internal/test", path)
		}
	}
}

func TestNoReplaceDirective(t *testing.T) {
	if regexp.MustCompile(`(?m)^replace\b`).MatchString(read(t, "go.mod")) {
		t.Error("go.mod has a replace directive, with which go install refuses the module")
	}
}

func TestReadmeGoCompiles(t *testing.T) {
	blocks := regexp.MustCompile("(?s)```go\n(.*?)```").FindAllStringSubmatch(read(t, "README.md"), -1)
	if len(blocks) == 0 {
		t.Fatal("the README has no Go")
	}
	for _, block := range blocks {
		path := filepath.Join(t.TempDir(), "readme.go")
		if err := os.WriteFile(path, []byte(block[1]), 0o600); err != nil {
			t.Fatal(err)
		}
		goTool(t, "vet", path)
	}
}

func TestLinksLeadSomewhere(t *testing.T) {
	pages, err := filepath.Glob("docs/*.md")
	if err != nil {
		t.Fatal(err)
	}
	readme := read(t, "README.md")
	for _, page := range pages {
		if !strings.Contains(readme, "("+filepath.ToSlash(page)+")") {
			t.Errorf("the README does not list %s", page)
		}
	}
	for _, page := range append(pages, "README.md", "CONTRIBUTING.md", "SECURITY.md") {
		for _, link := range regexp.MustCompile(`\]\(([\w./-]+\.\w+|LICENSE)(?:#([\w-]+))?\)`).FindAllStringSubmatch(read(t, page), -1) {
			target := filepath.Join(filepath.Dir(page), link[1])
			if _, err := os.Stat(target); err != nil {
				t.Errorf("%s: %v", page, err)
			} else if link[2] != "" && !slices.Contains(anchors(read(t, target)), link[2]) {
				t.Errorf("%s: %s has no heading %s", page, target, link[2])
			}
		}
	}
}

func anchors(page string) []string {
	var names []string
	for _, heading := range regexp.MustCompile(`(?m)^#+ (.*)$`).FindAllStringSubmatch(page, -1) {
		words := regexp.MustCompile(`[^\w -]`).ReplaceAllString(strings.ToLower(heading[1]), "")
		names = append(names, strings.ReplaceAll(words, " ", "-"))
	}
	return names
}
