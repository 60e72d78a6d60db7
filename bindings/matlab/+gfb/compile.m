function compile(folder, varargin)
% GFB.COMPILE  Builds the MEX gateway into a folder, which must then be on the path.
%   gfb.compile(folder) links to the library that was installed with this package.
%   The options 'IncludeDir' and 'LibDir' name other places for gfb.h and libgfb.
if nargin < 1
    error('gfb:argument', 'name a folder for the gateway, as in gfb.compile(''gateway'')');
end
home = fileparts(fileparts(mfilename('fullpath')));
installed = installedFolders(fileparts(home));
chosen = gfb.internal.options(struct('IncludeDir', {installed}, 'LibDir', {installed}), varargin);
header = locate(chosen.IncludeDir, {'gfb.h'}, 'IncludeDir');
library = locate(chosen.LibDir, {'libgfb.so', 'libgfb.dylib', 'libgfb.dll.a', 'gfb.dll.lib', 'libgfb.a'}, 'LibDir');

folder = gfb.internal.text(folder);
if ~isfolder(folder)
    mkdir(folder);
end
listing = dir(fullfile(home, 'mex'));
names = {listing(~[listing.isdir]).name};
if exist('OCTAVE_VERSION', 'builtin')
    compileInOctave([fullfile(home, 'mex', names), {header}], library, fullfile(folder, ['gfb_mex.' mexext]));
else
    sources = fullfile(home, 'mex', names(endsWith(names, '.c')));
    flags = {};
    if ~ispc()
        flags = {'CFLAGS=$CFLAGS -std=c11', ['LDFLAGS=$LDFLAGS -Wl,-rpath,''' fileparts(library) '''']};
    end
    mex('-outdir', folder, '-output', 'gfb_mex', flags{:}, ['-I' fileparts(header)], sources{:}, library);
end
end

% `make install` lists where it put the library and the header, both from here and from the root.
function folders = installedFolders(share)
list = fullfile(share, 'folders.txt');
folders = {};
if isfile(list)
    folders = strsplit(strtrim(fileread(list)), newline());
    relative = ~strncmp(folders, '/', 1);
    folders(relative) = fullfile(share, folders(relative));
end
end

function file = locate(folders, names, option)
for folder = cellstr(folders)
    for name = names
        file = fullfile(folder{1}, name{1});
        if isfile(file)
            return
        end
    end
end
error('gfb:io', 'found no %s; run `make install`, or name its folder with the option %s', names{1}, option);
end

% Octave's mex passes its arguments through two shells, which split them at spaces. So it gets only
% copies in a temporary folder, and the linker reads the library's path from a file.
function compileInOctave(files, library, target)
work = tempname();
mkdir(work);
cleanup = onCleanup(@() removeFolder(work));
sources = {};
for file = files
    [~, name, extension] = fileparts(file{1});
    writeFile(fullfile(work, [name extension]), fileread(file{1}));
    if strcmp(extension, '.c')
        sources{end + 1} = fullfile(work, [name extension]);
    end
end
library = make_absolute_filename(library);
linking = regexprep({library, ['-rpath=' fileparts(library)]}, '([\s\\''"])', '\\$1');
writeFile(fullfile(work, 'linking'), strrep(strjoin(linking), '-rpath=', '-rpath '));
built = fullfile(work, ['gfb_mex.' mexext]);
if mex('-o', built, sources{:}, ['-I' work], ['-Wl,@' fullfile(work, 'linking')]) ~= 0
    error('gfb:io', 'the gateway did not compile');
end
% Renamed into place, so that a session which has the old file loaded keeps it.
writeFile([target '.new'], fileread(built));
rename([target '.new'], target);
end

function writeFile(name, bytes)
[file, problem] = fopen(name, 'w');
if file < 0
    error('gfb:io', 'cannot write %s: %s', name, problem);
end
written = fwrite(file, bytes);
if fclose(file) ~= 0 || written ~= numel(bytes)
    error('gfb:io', 'cannot write all of %s', name);
end
end

function removeFolder(folder)
confirm_recursive_rmdir(false, 'local');
rmdir(folder, 's');
end
