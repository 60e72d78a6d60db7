function compile(folder, varargin)
% GFB.COMPILE  Builds the MEX gateway into a folder, which must then be on the path.
%   gfb.compile(folder) links to the library that was installed with this package.
%   The options 'IncludeDir' and 'LibDir' name other places for gfb.h and libgfb.
home = fileparts(fileparts(mfilename('fullpath')));
prefix = fileparts(fileparts(fileparts(home)));
places = struct('IncludeDir', fullfile(prefix, 'include'), 'LibDir', fullfile(prefix, 'lib'));
if ~isempty(dir(fullfile(prefix, 'lib64', 'libgfb.*')))
    places.LibDir = fullfile(prefix, 'lib64');
end
places = gfb.internal.options(places, varargin);
if ~exist(fullfile(places.IncludeDir, 'gfb.h'), 'file')
    error('gfb:io', 'there is no gfb.h in %s; run `make install`, or give IncludeDir and LibDir', places.IncludeDir);
end

folder = gfb.internal.text(folder);
if ~isfolder(folder)
    mkdir(folder);
end
listing = dir(fullfile(home, 'mex', '*.c'));
sources = fullfile(home, 'mex', {listing.name});
common = [sources, {['-I' places.IncludeDir], ['-L' places.LibDir], '-lgfb'}];
if exist('OCTAVE_VERSION', 'builtin')
    mex('-o', fullfile(folder, ['gfb_mex.' mexext]), common{:}, ['-Wl,-rpath,' places.LibDir]);
else
    mex('-outdir', folder, '-output', 'gfb_mex', 'CFLAGS=$CFLAGS -std=c11', ...
        ['LDFLAGS=$LDFLAGS -Wl,-rpath,''' places.LibDir ''''], common{:});
end
end
