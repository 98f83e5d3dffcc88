package editor

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/dxex-sim/dxex/internal/format/fmi"
	"github.com/dxex-sim/dxex/internal/format/table"
	"github.com/dxex-sim/dxex/internal/lang/spec"
)

// This file lets a form show the folder's tables and FMUs.

// A naming is a data file, as a model file names it.
type naming struct {
	File string `json:"file"`
	Name string `json:"name"`
}

func (s *Server) locate(n naming) (string, error) {
	path := spec.Relative(s.folder.path(n.File), n.Name)
	return path, s.folder.allow(path)
}

// dataFiles lists those of the folder, as a model file would name them.
func (s *Server) dataFiles(_ context.Context, n naming) ([]string, error) {
	extensions := []string{".csv", ".tsv", ".txt", ".dat", ".log", ".jsonl", ".ndjson", ".xlsx", ".edges", ".mtx", ".fmu"}
	names := []string{}
	for _, name := range s.folder.list(func(name string) bool { return slices.Contains(extensions, strings.ToLower(filepath.Ext(name))) }) {
		relative, _ := filepath.Rel(filepath.Dir(s.folder.path(n.File)), s.folder.path(name)) // both are absolute
		names = append(names, filepath.ToSlash(relative))
	}
	return names, nil
}

type previewing struct {
	naming
	Sheet   string `json:"sheet"`
	Decimal string `json:"decimal"`
	// Wanted has the columns that the model reads, which help to find the header.
	Wanted []string `json:"wanted"`
}

type preview struct {
	Headers []string       `json:"headers"`
	Rows    [][]string     `json:"rows"`
	Columns []table.Column `json:"columns"`
}

func (s *Server) preview(_ context.Context, p previewing) (preview, error) {
	const shown, judged = 5, 1000
	path, err := s.locate(p.naming)
	if err != nil {
		return preview{}, err
	}
	options := table.Options{Untimed: true, Browsed: true, Wanted: p.Wanted, Sheet: p.Sheet, Decimal: p.Decimal}
	t, err := table.OpenFile(path, options)
	if options.Wanted = nil; err != nil && len(p.Wanted) > 0 {
		t, err = table.OpenFile(path, options)
	}
	if err != nil {
		return preview{}, err
	}
	made, guess := preview{Rows: [][]string{}}, t.Guess()
	for i := range judged {
		if err := t.Next(); errors.Is(err, io.EOF) || err != nil && i > 0 { // the checker reports a row that is wrong
			break
		} else if err != nil {
			return made, err
		}
		if guess.Note(); i < shown {
			made.Rows = append(made.Rows, t.Cells())
		}
	}
	made.Headers, made.Columns = t.Headers(), guess.Columns()
	return made, nil
}

type unit struct {
	Name      string     `json:"name"`
	Summary   string     `json:"summary"`
	Version   int        `json:"version"`
	Step      float64    `json:"step"`
	Variables []variable `json:"variables"`
}

type variable struct {
	Name      string   `json:"name"`
	Plain     string   `json:"plain"`
	Help      string   `json:"help"`
	Causality string   `json:"causality"`
	Settable  bool     `json:"settable"`
	Array     bool     `json:"array"`
	Start     string   `json:"start"`
	Range     string   `json:"range"`
	Choices   []string `json:"choices,omitempty"`
}

// unit reads an FMU's description, and loads none of its code.
func (s *Server) unit(_ context.Context, n naming) (unit, error) {
	path, err := s.locate(n)
	if err != nil {
		return unit{}, err
	}
	a, err := fmi.Open(path)
	if err != nil {
		return unit{}, fmt.Errorf("cannot use %s: %w", n.Name, err)
	}
	made := unit{a.Name, a.Summary, a.Version, a.Step, []variable{}}
	for _, v := range a.Variables {
		made.Variables = append(made.Variables, variableOf(v))
	}
	return made, nil
}

func variableOf(v *fmi.Variable) variable {
	made := variable{Name: v.Name, Plain: v.Plain, Help: v.Help, Causality: v.Causality, Settable: v.Settable, Array: v.Dimensions != nil}
	var starts, limits []string
	for _, start := range v.Start {
		text := fmt.Sprint(v.Type.Go(start))
		if i := slices.IndexFunc(v.Items, func(item fmi.Item) bool { return item.Value == int64(start.Word) }); i >= 0 {
			text = v.Items[i].Name
		}
		starts = append(starts, text)
	}
	for _, item := range v.Items {
		made.Choices = append(made.Choices, item.Name)
	}
	if v.Type == fmi.Boolean {
		made.Choices = []string{"true", "false"}
	}
	if !math.IsInf(v.Min, 0) {
		limits = append(limits, fmt.Sprint("at least ", v.Min))
	}
	if !math.IsInf(v.Max, 0) {
		limits = append(limits, fmt.Sprint("at most ", v.Max))
	}
	made.Start, made.Range = strings.Join(starts, ", "), strings.Join(limits, ", ")
	return made
}
