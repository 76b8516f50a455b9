package service

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"strings"

	"github.com/caarlos0/env/v11"
)

const fileSuffix = "_FILE"

// Setting gives one setting of the environment: NAME itself, or what is in NAME_FILE, less its last newline.
func Setting(environment map[string]string, name string) (string, error) {
	value, err := fromFile(environment, name)
	if err != nil {
		return "", fmt.Errorf("%s%s %w", name, fileSuffix, err)
	}
	return value, nil
}

func fromFile(environment map[string]string, name string) (string, error) {
	path := environment[name+fileSuffix]
	switch {
	case path == "":
		return environment[name], nil
	case environment[name] != "":
		return environment[name], errors.New("must not be set together with " + name)
	}
	content, err := os.ReadFile(path)
	if withPath, ok := errors.AsType[*fs.PathError](err); ok { // The path may be the secret itself, given by mistake.
		return "", fmt.Errorf("must name a readable file: %w", withPath.Err)
	}
	if line, ends := strings.CutSuffix(string(content), "\n"); ends {
		return strings.TrimSuffix(line, "\r"), err
	}
	return string(content), err
}

// withFiles puts each NAME_FILE's content in NAME's place.
func withFiles(environment map[string]string, p problems) map[string]string {
	read := map[string]string{}
	maps.Copy(read, environment)
	for _, name := range settingNames() {
		var err error
		if read[name], err = fromFile(environment, name); err != nil {
			p.add(name+fileSuffix, err.Error())
		}
	}
	maps.DeleteFunc(read, func(_, value string) bool { return value == "" })
	return read
}

func settingNames() (names []string) {
	fields, _ := env.GetFieldParams(&settings{}) // It fails only on a bad tag, and so would Load.
	for _, field := range fields {
		names = append(names, field.Key)
	}
	return names
}
