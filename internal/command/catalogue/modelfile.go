package catalogue

import (
	"cmp"
	"fmt"
	"io"
	"reflect"
	"slices"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/lang/build"
	"github.com/dxex-sim/dxex/internal/lang/document"
	"github.com/dxex-sim/dxex/internal/lang/library"
	"github.com/dxex-sim/dxex/internal/lang/spec"
)

// Blocks returns those that the program has registered.
func (c List) Blocks() (all []*library.Block, err error) {
	for _, m := range c {
		if m.block != nil {
			b, err := m.block()
			if err != nil {
				return nil, err
			}
			all = append(all, b)
		}
	}
	return all, nil
}

// load makes a file an entry of the catalogue, and prints its warnings.
func (c List) load(path string, warnings io.Writer) (Model, error) {
	m, problems, err := c.Inspect(path)
	if err == nil && problems.Errors() > 0 {
		return m, problems
	} else if len(problems) > 0 {
		fmt.Fprintln(warnings, problems.Error())
	}
	return m, err
}

// Inspect returns a file's problems, and its model if none is an error.
func (c List) Inspect(path string) (Model, document.Problems, error) {
	blocks, err := c.Blocks()
	if err != nil {
		return Model{}, nil, err
	}
	var log document.Log
	file, err := spec.Load(path, spec.Options{Blocks: blocks}, &log)
	if err != nil || log.Errors() > 0 {
		return Model{}, log.Problems(), err
	}
	var params []spec.Param
	if file.Top != nil {
		params = file.Top.Params
	}
	// As a struct, a file's parameters are set and listed as those of a model in Go are.
	fields := make([]reflect.StructField, len(params))
	for i, p := range params {
		fields[i] = reflect.StructField{Name: fmt.Sprint("P", i), Type: reflect.TypeOf(p.Default), Tag: reflect.StructTag(fmt.Sprintf("param:%q", p.Name))}
	}
	m := Model{Name: path, Summary: cmp.Or(file.Description, "a model file"), File: file, blocks: blocks, defaults: reflect.New(reflect.StructOf(fields)).Elem()}
	for i, p := range params {
		m.defaults.Field(i).Set(reflect.ValueOf(p.Default))
	}
	m.construct = func(params Values) (*core.Coupled, error) {
		built, err := build.New(file, build.Options{Params: params.Given})
		if err != nil {
			return nil, err
		}
		return built.Coupled, nil
	}
	return m, log.Problems(), nil
}

// HasOwnCode reports whether the model is written in Go, or uses a block that the program has registered.
func (m Model) HasOwnCode() bool {
	own := func(c *spec.Component) bool {
		return c.Type.Go != nil && slices.ContainsFunc(m.blocks, func(b *library.Block) bool { return b.Name == c.Type.Name })
	}
	return m.File == nil || slices.ContainsFunc(m.File.Types, func(t *spec.Type) bool {
		return t.Coupled != nil && slices.ContainsFunc(t.Coupled.Components, own)
	})
}

// NeedFile refuses a model that comes from no file.
func (m Model) NeedFile() error {
	if m.File == nil {
		return fmt.Errorf("%s is written in Go: this needs a model file", m.Name)
	}
	return nil
}

// BuildFile is Build for what needs more of a file's model than a run does.
func (m Model) BuildFile(settings []string) (*build.Model, error) {
	if err := m.NeedFile(); err != nil {
		return nil, err
	}
	params, err := m.Settle(settings)
	if err != nil {
		return nil, err
	}
	return build.New(m.File, build.Options{Params: params.Given})
}

// Warn prints the warnings of a run, but for those that loading the file has printed.
func (m Model) Warn(w io.Writer, warnings []string) {
	for _, text := range warnings {
		if m.File == nil || !slices.Contains(m.File.Warnings, text) {
			fmt.Fprintln(w, "warning:", text)
		}
	}
}
