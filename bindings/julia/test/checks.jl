# Whether `body` throws a GFB.Error of this status, with these words in its message.
function fails(body, status, words)
    try
        body()
    catch error
        return error isa GFB.Error && error.status == status && occursin(words, sprint(showerror, error))
    end
    return false
end
