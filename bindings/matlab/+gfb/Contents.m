% GFB  Frequency bases, filters and compression on graphs and unstructured meshes.
%
% Run gfb.compile(folder) once, and keep that folder on the path.
%
% Classes
%   gfb.Graph        - A graph, from a matrix, edges, a lattice, cells, points or a file.
%   gfb.Plan         - An orthonormal basis: transforms, filters, spectra and denoising.
%   gfb.Codec        - Compression of one signal within an error bound.
%   gfb.Series       - Compression of a run, step by step.
%
% Functions
%   gfb.compile      - Builds the MEX gateway.
%   gfb.readSignals  - Reads a Matrix Market file.
%   gfb.streamInfo   - What a stream says of itself.
%   gfb.frameInfo    - What a frame of a series says of itself.
%   gfb.setThreads   - Lets calls use more threads; gfb.threads tells how many.
%   gfb.setIsa       - Forces an instruction set; gfb.currentIsa tells which.
%   gfb.version      - The version of the loaded library.
