package main

import (
	"cmp"
	_ "embed"
	"encoding/json"
	"fmt"
	"go/ast"
	"go/token"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

//go:embed switches.go.txt
var switches string

// mutant is one small fault.
type mutant struct {
	// id counts from 1, and is the value of the switch.
	id             int
	file, function string
	line           int
	change         string
	// repeat tells apart the same change within one function.
	repeat int
}

// name stays the same when lines move.
func (m mutant) name() string {
	name := m.file + " " + m.function + ": " + m.change
	if m.repeat > 0 {
		name += " #" + strconv.Itoa(m.repeat+1)
	}
	return name
}

func (m mutant) String() string { return fmt.Sprintf("%4d %s", m.line, m.name()) }

// edit replaces source[from:to] with text.
type edit struct {
	from, to int
	text     string
	// order sorts the edits at one offset, so that wrappers nest.
	order int
}

// rewriter puts the mutants into one file.
type rewriter struct {
	*target
	file     *ast.File
	source   string
	function string
	edits    []edit
	mutants  []mutant
	repeats  map[string]int
}

// instrument writes the package with all its mutants to dir, and returns the overlay for the go command.
func instrument(t *target, dir string) (mutants []mutant, overlay string, err error) {
	sources := map[string]string{}
	for _, file := range t.files {
		path := t.fset.File(file.Pos()).Name()
		source, err := os.ReadFile(path)
		if err != nil {
			return nil, "", err
		}
		r := rewriter{target: t, file: file, source: string(source), mutants: mutants, repeats: map[string]int{}}
		r.mutateFile()
		mutants, sources[path] = r.mutants, r.rewritten()
	}
	sources[filepath.Join(t.dir, "mutant_switches.go")] = strings.NewReplacer("PACKAGE", t.types.Name(), "COUNT", strconv.Itoa(len(mutants))).Replace(switches)

	replacements := map[string]string{}
	for path, source := range sources {
		replacements[path] = filepath.Join(dir, filepath.Base(path))
		if err := os.WriteFile(replacements[path], []byte(source), 0o600); err != nil {
			return nil, "", err
		}
	}
	text, err := json.Marshal(struct{ Replace map[string]string }{replacements})
	if err != nil {
		return nil, "", err
	}
	overlay = filepath.Join(dir, "overlay.json")
	return mutants, overlay, os.WriteFile(overlay, text, 0o600)
}

func (r *rewriter) offset(p token.Pos) int { return r.fset.Position(p).Offset }

func (r *rewriter) text(n ast.Node) string { return r.source[r.offset(n.Pos()):r.offset(n.End())] }

// add records a mutant of n, and returns its number.
func (r *rewriter) add(n ast.Node, change string) int {
	const longest = 70
	was := strings.Join(strings.Fields(r.text(n)), " ")
	if len(was) > longest {
		was = was[:longest] + "..."
	}
	at := r.fset.Position(n.Pos())
	m := mutant{
		id: len(r.mutants) + 1, file: r.types.Name() + "/" + filepath.Base(at.Filename), function: r.function,
		line: at.Line, change: change + " in `" + was + "`",
	}
	first := m.name()
	m.repeat = r.repeats[first]
	r.repeats[first]++
	r.mutants = append(r.mutants, m)
	return m.id
}

// wrap puts text around n. An earlier wrapper lies outside a later one.
func (r *rewriter) wrap(n ast.Node, before, after string) {
	order := len(r.edits) + 1
	start, end := r.offset(n.Pos()), r.offset(n.End())
	r.edits = append(r.edits, edit{start, start, before, order}, edit{end, end, after, -order})
}

func (r *rewriter) replace(from, to token.Pos, text string) {
	r.edits = append(r.edits, edit{r.offset(from), r.offset(to), text, len(r.edits) + 1})
}

func (r *rewriter) rewritten() string {
	slices.SortFunc(r.edits, func(a, b edit) int { return cmp.Or(a.from-b.from, a.order-b.order) })
	var out strings.Builder
	done := 0
	for _, e := range r.edits {
		out.WriteString(r.source[done:e.from])
		out.WriteString(e.text)
		done = e.to
	}
	return out.String() + r.source[done:]
}
