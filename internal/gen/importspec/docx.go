package main

import (
	"encoding/xml"
	"fmt"
	"io"
	"strconv"
	"strings"
)

// An element is one of a document's XML, with all that it holds.
type element struct {
	XMLName  xml.Name
	Value    string    `xml:"val,attr"`
	Text     string    `xml:",chardata"`
	Children []element `xml:",any"`
}

// readDocument returns a block of Markdown for each paragraph and table.
func readDocument(r io.Reader) ([]string, error) {
	var document element
	if err := xml.NewDecoder(r).Decode(&document); err != nil {
		return nil, fmt.Errorf("the document's XML: %w", err)
	}
	return document.blocks(nil), nil
}

func (e *element) blocks(blocks []string) []string {
	switch e.XMLName.Local {
	case "p":
		if text := e.paragraph(); strings.TrimSpace(text) != "" {
			return append(blocks, text)
		}
		return blocks
	case "tbl":
		return append(blocks, e.table())
	}
	for i := range e.Children {
		blocks = e.Children[i].blocks(blocks)
	}
	return blocks
}

// all returns the children of a name.
func (e *element) all(name string) (found []*element) {
	for i := range e.Children {
		if e.Children[i].XMLName.Local == name {
			found = append(found, &e.Children[i])
		}
	}
	return found
}

func (e *element) paragraph() string {
	for _, properties := range e.all("pPr") {
		for _, style := range properties.all("pStyle") {
			if level, err := strconv.Atoi(strings.TrimPrefix(style.Value, "Heading")); err == nil && level >= 1 && level <= 9 {
				return strings.Repeat("#", level) + " " + oneLine(e.text())
			}
		}
	}
	return strings.TrimLeft(e.text(), " ")
}

// table has a line for each row. A cell that spans columns counts once.
func (e *element) table() string {
	var lines []string
	for _, row := range e.all("tr") {
		line := "|"
		for _, cell := range row.all("tc") {
			line += " " + oneLine(strings.ReplaceAll(cell.text(), "|", "/")) + " |"
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "\n")
}

func (e *element) text() string {
	switch e.XMLName.Local {
	case "t":
		return strings.ReplaceAll(e.Text, "\u00a0", " ")
	case "tab":
		return "\t"
	case "br", "cr":
		return "\n"
	case "noBreakHyphen":
		return "-"
	case "pPr", "del": // the stops of tabs, and text that a change has taken out
		return ""
	}
	var text strings.Builder
	for i := range e.Children {
		child := &e.Children[i]
		text.WriteString(child.text())
		if child.XMLName.Local == "p" {
			text.WriteByte('\n')
		}
	}
	return text.String()
}

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }
