package cli

import (
	"cmp"
	"fmt"
	"io"
	"reflect"

	"github.com/dxex-sim/dxex/core"
	"github.com/dxex-sim/dxex/internal/lang/build"
	"github.com/dxex-sim/dxex/internal/lang/document"
	"github.com/dxex-sim/dxex/internal/lang/library"
	"github.com/dxex-sim/dxex/internal/lang/spec"
)

// blocks returns those that the program has registered.
func (c catalogue) blocks() (all []*library.Block, err error) {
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
func (c catalogue) load(path string, warnings io.Writer) (Model, error) {
	m, problems, err := c.inspect(path)
	if err == nil && problems.Errors() > 0 {
		return m, problems
	} else if len(problems) > 0 {
		fmt.Fprintln(warnings, problems.Error())
	}
	return m, err
}

// inspect returns a file's problems, and its model if none is an error.
func (c catalogue) inspect(path string) (Model, document.Problems, error) {
	blocks, err := c.blocks()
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
	m := Model{name: path, summary: cmp.Or(file.Description, "a model file"), file: file, defaults: reflect.New(reflect.StructOf(fields)).Elem()}
	for i, p := range params {
		m.defaults.Field(i).Set(reflect.ValueOf(p.Default))
	}
	m.construct = func(params values) (*core.Coupled, error) {
		built, err := build.New(file, build.Options{Params: params.given})
		if err != nil {
			return nil, err
		}
		return built.Coupled, nil
	}
	return m, log.Problems(), nil
}

// buildFile is build for what needs more of a file's model than a run does.
func (m Model) buildFile(settings []string) (*build.Model, error) {
	if m.file == nil {
		return nil, fmt.Errorf("%s is written in Go: this needs a model file", m.name)
	}
	params, err := m.settle(settings)
	if err != nil {
		return nil, err
	}
	return build.New(m.file, build.Options{Params: params.given})
}
